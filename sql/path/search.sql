-- Bellman and Ford's search, for labels that do not lead along edges. Only a shorter way replaces one, so none loops.
WITH RECURSIVE _ado_ways(_ado_at, _ado_last, _ado_length, _ado_path) USING KEY (_ado_at) AS (
    SELECT _ado_first, _ado_last, 0::DOUBLE, [_ado_first] FROM (${ends}) _ado_ends
    UNION ALL
    SELECT _ado_to, any_value(_ado_w._ado_last), min(_ado_w._ado_length + _ado_weight),
        arg_min(_ado_w._ado_path, (_ado_w._ado_length + _ado_weight, _ado_from)) || [_ado_to]
    FROM _ado_ways _ado_w
    JOIN (${arcs}) _ado_arcs ON _ado_from = _ado_w._ado_at AND NOT _ado_inward
    LEFT JOIN recurring._ado_ways _ado_old ON _ado_old._ado_at = _ado_to
    LEFT JOIN recurring._ado_ways _ado_goal ON _ado_goal._ado_at = _ado_w._ado_last
    WHERE _ado_w._ado_length + _ado_weight < least(_ado_old._ado_length, _ado_goal._ado_length, 'Infinity'::DOUBLE)
    GROUP BY _ado_to
)
SELECT list(_ado_x.vertex ORDER BY _ado_i)
FROM (
    SELECT unnest(_ado_path) AS _ado_number, generate_subscripts(_ado_path, 1) AS _ado_i
    FROM _ado_ways WHERE _ado_at = _ado_last
) _ado_found
JOIN ${schema}.vertices _ado_x ON _ado_x.number = _ado_number
