-- One row if both ids are known. DuckDB pastes a macro's arguments in, so they stand first,
-- where no table of ours is in scope yet to capture the caller's column names.
-- The idle WHERE makes an error of an argument such as lead(x) OVER () or count(*), which would bind in here.
(SELECT ${u}, ${v} WHERE true OR u IS NULL OR v IS NULL) _ado_pair(_ado_u_id, _ado_v_id)
JOIN ${schema}.vertices _ado_u ON _ado_u.vertex = _ado_pair._ado_u_id
JOIN ${schema}.vertices _ado_v ON _ado_v.vertex = _ado_pair._ado_v_id
