(SELECT _ado_a.stand_in AS number) _ado_u CROSS JOIN (SELECT _ado_b.stand_in AS number) _ado_v
