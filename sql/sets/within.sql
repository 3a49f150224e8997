FROM _ado_answers WHERE distance < 'Infinity'::DOUBLE AND distance <= (SELECT _ado_radius FROM _ado_limits)
