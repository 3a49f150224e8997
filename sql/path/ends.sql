-- One row if both ids are known and the oracle answers the pair.
SELECT _ado_u.number AS _ado_first, _ado_v.number AS _ado_last
FROM ${pair}
JOIN ${sources} _ado_a ON _ado_a.number = _ado_u.number
JOIN ${sources} _ado_b ON _ado_b.number = _ado_v.number
WHERE _ado_a.is_source OR _ado_b.is_source
