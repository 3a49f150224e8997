-- One row if the id is known; see pair.sql.
(SELECT ${v} WHERE true OR v IS NULL) _ado_one(_ado_v_id)
JOIN ${schema}.vertices _ado_v ON _ado_v.vertex = _ado_one._ado_v_id
JOIN ${sources} _ado_a ON _ado_a.number = _ado_v.number
