-- No row, and so NULL, unless one end is a source. The inner query is the shape's own, between the stand-ins.
SELECT _ado_a.detour + _ado_b.detour + coalesce((${inner}), 'Infinity'::DOUBLE)
FROM ${pair}
JOIN ${sources} _ado_a ON _ado_a.number = _ado_u.number
JOIN ${sources} _ado_b ON _ado_b.number = _ado_v.number
WHERE _ado_a.is_source OR _ado_b.is_source
