SELECT _ado_a.number, _ado_b.number, (${inner}) FROM _ado_from _ado_a, _ado_to _ado_b
