-- Of the two ends' pivots whose trees hold both ends, the one with the shortest way through it.
SELECT arg_min(_ado_root.vertex, [_ado_length::DOUBLE, _ado_hub::DOUBLE])
FROM (
    SELECT _ado_hub, _ado_near[list_position(_ado_own, _ado_hub)] + _ado_far[list_position(_ado_other, _ado_hub)] AS _ado_length
    FROM (
        SELECT unnest(_ado_p.hubs || _ado_q.hubs) AS _ado_hub,
            _ado_x.hubs AS _ado_own, _ado_x.distances AS _ado_near, _ado_y.hubs AS _ado_other, _ado_y.distances AS _ado_far
        FROM ${pair}
        JOIN ${schema}.pivots _ado_p ON _ado_p.number = _ado_u.number
        JOIN ${schema}.pivots _ado_q ON _ado_q.number = _ado_v.number
        JOIN ${schema}.bunches _ado_x ON _ado_x.number = _ado_u.number
        JOIN ${schema}.bunches _ado_y ON _ado_y.number = _ado_v.number
        JOIN ${sources} _ado_a ON _ado_a.number = _ado_u.number
        JOIN ${sources} _ado_b ON _ado_b.number = _ado_v.number
        WHERE _ado_a.is_source OR _ado_b.is_source
    ) _ado_pivots
) _ado_ways
JOIN ${schema}.vertices _ado_root ON _ado_root.number = _ado_hub
WHERE _ado_length IS NOT NULL
