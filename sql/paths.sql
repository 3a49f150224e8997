-- The stored <name>_path: along the legs that a shape gives, or by a search.

-- name: unpacked
-- The ids along some arcs, with shortcuts unpacked and loops cut off. See shapes/common/unpacking.py.
-- `legs` are CTEs. One is _ado_route: the arcs in the path's direction, by vertex numbers, or no rows for no path.
-- Its places are INTEGER lists of one length that sort as the path runs, and an edge's middle is -1.
-- Its first row only names the start, as _ado_to, and has the middle -1.
WITH RECURSIVE
${legs},
_ado_parts(_ado_place, _ado_from, _ado_to, _ado_middle) AS (
    SELECT _ado_place, _ado_from, _ado_to, _ado_middle FROM _ado_route
    UNION ALL
    SELECT _ado_place, _ado_from, _ado_to, coalesce(_ado_s.middle, -1)
    FROM (
        SELECT unnest([_ado_place || [0], _ado_place || [1]]) AS _ado_place,
            unnest([_ado_from, _ado_middle]) AS _ado_from, unnest([_ado_middle, _ado_to]) AS _ado_to
        FROM _ado_parts WHERE _ado_middle >= 0
    ) _ado_halves
    ${shortcut}
),
_ado_found(_ado_path) AS (
    SELECT CASE
        WHEN list_unique(_ado_walk) = len(_ado_walk) THEN _ado_walk
        ELSE list_reduce(
            list_transform(_ado_walk, lambda _ado_one: [_ado_one]),
            lambda _ado_kept, _ado_one: _ado_kept[:coalesce(list_position(_ado_kept, _ado_one[1]) - 1, len(_ado_kept))] || _ado_one
        )
    END
    FROM (SELECT list(_ado_to ORDER BY _ado_place ASC) AS _ado_walk FROM _ado_parts WHERE _ado_middle < 0) _ado_unpacked
)
${ending}

-- name: shortcut
-- The shortcut from _ado_from to _ado_to, if there is one.
LEFT JOIN ${schema}.shortcuts _ado_s
    ON _ado_s.source = CASE WHEN ${directed} THEN _ado_from ELSE least(_ado_from, _ado_to) END
    AND _ado_s.target = CASE WHEN ${directed} THEN _ado_to ELSE greatest(_ado_from, _ado_to) END

-- name: search
-- Bellman and Ford's search, for labels that do not lead along edges. Only a shorter way replaces one, so none loops.
-- It depends on the ends' numbers alone. The caller's columns would join its key, where a collation merges them.
SELECT (
    WITH RECURSIVE _ado_ways(_ado_at, _ado_last, _ado_length, _ado_path) USING KEY (_ado_at) AS (
        SELECT _ado_ends._ado_first, _ado_ends._ado_last, 0::DOUBLE, [_ado_ends._ado_first]
        UNION ALL
        SELECT _ado_to, any_value(_ado_w._ado_last), min(_ado_w._ado_length + _ado_weight),
            arg_min(_ado_w._ado_path, (_ado_w._ado_length + _ado_weight, _ado_from)) || [_ado_to]
        FROM _ado_ways _ado_w
        JOIN (${arcs}) _ado_arcs ON _ado_from = _ado_w._ado_at AND NOT _ado_inward
        LEFT JOIN recurring._ado_ways _ado_old ON _ado_old._ado_at = _ado_to
        LEFT JOIN recurring._ado_ways _ado_goal ON _ado_goal._ado_at = _ado_w._ado_last
        WHERE _ado_w._ado_length + _ado_weight < least(_ado_old._ado_length, _ado_goal._ado_length, 'Infinity'::DOUBLE)
        GROUP BY _ado_to
    ),
    _ado_found AS (SELECT _ado_path FROM _ado_ways WHERE _ado_at = _ado_last)
    ${ending}
)
FROM (${ends}) _ado_ends

-- name: ids
-- The `ending` of <name>_path: from the vertex numbers in _ado_found to the answer.
SELECT list(_ado_x.vertex ORDER BY _ado_i ASC)
FROM (SELECT unnest(_ado_path) AS _ado_number, generate_subscripts(_ado_path, 1) AS _ado_i FROM _ado_found) _ado_numbers
JOIN ${schema}.vertices _ado_x ON _ado_x.number = _ado_number

-- name: ends
-- One row if both ids are known and the oracle answers the pair.
SELECT _ado_u.number AS _ado_first, _ado_v.number AS _ado_last
FROM ${pair}
JOIN ${sources} _ado_a ON _ado_a.number = _ado_u.number
JOIN ${sources} _ado_b ON _ado_b.number = _ado_v.number
WHERE _ado_a.is_source OR _ado_b.is_source

-- name: arcs
-- Edges and shortcuts by vertex numbers, from the side that a walk is on. An edge's middle is -1.
SELECT
    _ado_inward,
    CASE WHEN _ado_turned THEN _ado_b ELSE _ado_a END AS _ado_from,
    CASE WHEN _ado_turned THEN _ado_a ELSE _ado_b END AS _ado_to,
    _ado_weight,
    _ado_middle
FROM (
    SELECT _ado_s.number, _ado_t.number, _ado_e.weight, -1
    FROM ${schema}.edges _ado_e
    JOIN ${schema}.vertices _ado_s ON _ado_s.vertex${binary} = _ado_e.source${binary}
    JOIN ${schema}.vertices _ado_t ON _ado_t.vertex${binary} = _ado_e.target${binary}
    UNION ALL
    FROM ${schema}.shortcuts
) _ado_once(_ado_a, _ado_b, _ado_weight, _ado_middle),
    (VALUES (false, false), (true, ${directed})) _ado_sides(_ado_turned, _ado_inward)
