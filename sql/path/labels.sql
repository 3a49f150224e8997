-- Walk from both ends to their best hub, unpack the shortcuts, and cut off loops. See algorithms/paths.py.
WITH RECURSIVE
_ado_best AS (
    SELECT _ado_first, _ado_last, arg_min({'hub': _ado_hub, 'near': _ado_near, 'far': _ado_far}, (_ado_near + _ado_far, _ado_hub)) AS _ado_via
    FROM (
        SELECT _ado_first, _ado_last, _ado_hub, _ado_near, _ado_distances[list_position(_ado_hubs, _ado_hub)] AS _ado_far
        FROM (
            SELECT _ado_first, _ado_last, unnest(_ado_x.hubs) AS _ado_hub, unnest(_ado_x.distances) AS _ado_near,
                _ado_y.hubs AS _ado_hubs, _ado_y.distances AS _ado_distances
            FROM (${ends}) _ado_ends
            JOIN ${schema}.bunches _ado_x ON _ado_x.number = _ado_first
            JOIN ${schema}.${in_bunches} _ado_y ON _ado_y.number = _ado_last
        ) _ado_entries
    ) _ado_shared
    WHERE _ado_far IS NOT NULL
    GROUP BY _ado_first, _ado_last
),
-- A step is what is left to the hub, the vertex, and the middle of the arc that led there.
_ado_legs(_ado_is_last, _ado_hub, _ado_steps, _ado_seen) AS (
    SELECT _ado_is_last, _ado_via['hub'],
        [{'rest': if(_ado_is_last, _ado_via['far'], _ado_via['near'])::DOUBLE, 'vertex': if(_ado_is_last, _ado_last, _ado_first), 'middle': -1}],
        [if(_ado_is_last, _ado_last, _ado_first)]
    FROM _ado_best, (VALUES (false), (true)) _ado_sides(_ado_is_last)
    UNION ALL
    SELECT _ado_is_last, _ado_hub,
        CASE WHEN _ado_next IS NULL THEN _ado_steps[:-2] ELSE list_append(_ado_steps, _ado_next) END,
        list_append(_ado_seen, _ado_next['vertex'])
    FROM (
        SELECT _ado_is_last, _ado_hub, any_value(_ado_steps) AS _ado_steps, any_value(_ado_seen) AS _ado_seen,
            min({'rest': _ado_rest, 'vertex': _ado_to, 'middle': _ado_middle})
                FILTER (_ado_weight + _ado_rest <= _ado_steps[-1]['rest'] AND NOT list_contains(_ado_seen, _ado_to)) AS _ado_next
        FROM (
            SELECT _ado_legs.*, _ado_to, _ado_weight, _ado_middle,
                _ado_x.distances[list_position(_ado_x.hubs, _ado_hub)]::DOUBLE AS _ado_rest
            FROM _ado_legs
            JOIN (${arcs}) _ado_arcs ON _ado_from = _ado_steps[-1]['vertex'] AND _ado_inward = (_ado_is_last AND ${directed})
            JOIN ${sides} _ado_x ON _ado_x.number = _ado_to AND _ado_x.inward = _ado_inward
            WHERE _ado_steps[-1]['vertex'] <> _ado_hub
            UNION ALL
            SELECT *, NULL, NULL, NULL, NULL FROM _ado_legs WHERE _ado_steps[-1]['vertex'] <> _ado_hub
        ) _ado_choices
        GROUP BY _ado_is_last, _ado_hub
    ) _ado_chosen
),
-- Arcs in the path's direction. Their places sort as the path runs.
_ado_parts(_ado_place, _ado_from, _ado_to, _ado_middle) AS (
    SELECT [_ado_is_last::INTEGER, if(_ado_is_last, -_ado_i, _ado_i)::INTEGER],
        _ado_steps[if(_ado_is_last, _ado_i, _ado_i - 1)]['vertex'],
        _ado_steps[if(_ado_is_last, _ado_i - 1, _ado_i)]['vertex'],
        _ado_steps[_ado_i]['middle']
    FROM (
        SELECT _ado_is_last, _ado_steps, unnest(range(1 + _ado_is_last::INTEGER, len(_ado_steps) + 1)) AS _ado_i
        FROM _ado_legs WHERE _ado_steps[-1]['vertex'] = _ado_hub
    ) _ado_finished
    UNION ALL
    SELECT _ado_place, _ado_from, _ado_to, coalesce(_ado_s.middle, -1)
    FROM (
        SELECT unnest([_ado_place || [0], _ado_place || [1]]) AS _ado_place,
            unnest([_ado_from, _ado_middle]) AS _ado_from, unnest([_ado_middle, _ado_to]) AS _ado_to
        FROM _ado_parts WHERE _ado_middle >= 0
    ) _ado_halves
    LEFT JOIN ${schema}.shortcuts _ado_s
        ON _ado_s.source = if(${directed}, _ado_from, least(_ado_from, _ado_to))
        AND _ado_s.target = if(${directed}, _ado_to, greatest(_ado_from, _ado_to))
)
SELECT CASE
    WHEN list_unique(_ado_walk) = len(_ado_walk) THEN _ado_walk
    ELSE list_reduce(
        list_transform(_ado_walk, lambda _ado_one: [_ado_one]),
        lambda _ado_path, _ado_one: _ado_path[:coalesce(list_position(_ado_path, _ado_one[1]) - 1, len(_ado_path))] || _ado_one
    )
END
FROM (
    SELECT list(_ado_w.vertex ORDER BY _ado_place) AS _ado_walk
    FROM _ado_parts JOIN ${schema}.vertices _ado_w ON _ado_w.number = _ado_to
    WHERE _ado_middle < 0
) _ado_unpacked
