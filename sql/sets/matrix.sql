FROM _ado_answers WHERE distance < 'Infinity'::DOUBLE
