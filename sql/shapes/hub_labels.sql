-- The shape hub_labels.

-- name: tables
CREATE TABLE ${schema}.${table} (
    number INTEGER,
    hubs INTEGER[],
    distances ${distance_type}[],
    signature BIT USING COMPRESSION uncompressed  -- trying to compress it would take a quarter of the write
);

-- name: distance
-- The least d(u, hub) + d(hub, v) over the hubs that the two bunches share. v's signature rules most hubs out
-- before its list is searched. u's entry for itself always stays, so that no shared hub gives Infinity, not NULL.
SELECT min(coalesce(_ado_near + _ado_far[list_position(_ado_hubs, _ado_hub)], 'Infinity'::DOUBLE))
FROM (
    SELECT
        unnest(_ado_x.hubs) AS _ado_hub,
        unnest(_ado_x.distances) AS _ado_near,
        _ado_x.number AS _ado_self,
        _ado_y.signature AS _ado_signature,
        _ado_y.hubs AS _ado_hubs,
        _ado_y.distances AS _ado_far
    FROM ${pair}
    JOIN ${schema}.bunches _ado_x ON _ado_x.number = _ado_u.number
    JOIN ${schema}.${in_bunches} _ado_y ON _ado_y.number = _ado_v.number
) _ado_entries
WHERE get_bit(_ado_signature, _ado_hub & ${last_bit}) = 1 OR _ado_hub = _ado_self

-- name: entries
SELECT _ado_end.number, is_source, detour, unnest(hubs) AS hub, unnest(distances) AS distance
FROM ${ends} _ado_end JOIN ${schema}.${table} _ado_x ON _ado_x.number = stand_in

-- name: label
SELECT {
    'build_id': '${build_id}', 'is_source': _ado_a.is_source, 'detour': _ado_a.detour,
    'hubs': _ado_x.hubs, 'distances': _ado_x.distances::DOUBLE[],
    'pivots': NULL::INTEGER[], 'pivot_distances': NULL::DOUBLE[]
}
FROM ${vertex}
JOIN ${schema}.bunches _ado_x ON _ado_x.number = _ado_a.stand_in

-- name: directed_label
SELECT {
    'build_id': '${build_id}', 'is_source': _ado_a.is_source, 'detour': _ado_a.detour,
    'hubs': _ado_x.hubs, 'distances': _ado_x.distances::DOUBLE[],
    'in_hubs': _ado_y.hubs, 'in_distances': _ado_y.distances::DOUBLE[]
}
FROM ${vertex}
JOIN ${schema}.bunches _ado_x ON _ado_x.number = _ado_a.stand_in
JOIN ${schema}.in_bunches _ado_y ON _ado_y.number = _ado_a.stand_in

-- name: legs
-- The legs for paths:unpacked: walk from both ends to their best hub. See shapes/labels/paths.py.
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
        [{
            'rest': CASE WHEN _ado_is_last THEN _ado_via['far'] ELSE _ado_via['near'] END::DOUBLE,
            'vertex': CASE WHEN _ado_is_last THEN _ado_last ELSE _ado_first END,
            'middle': -1
        }],
        [CASE WHEN _ado_is_last THEN _ado_last ELSE _ado_first END]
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
            JOIN ${sides} _ado_x ON _ado_x.number = CASE WHEN _ado_inward THEN -1 - _ado_to ELSE _ado_to END
            WHERE _ado_steps[-1]['vertex'] <> _ado_hub
            UNION ALL
            SELECT *, NULL, NULL, NULL, NULL FROM _ado_legs WHERE _ado_steps[-1]['vertex'] <> _ado_hub
        ) _ado_choices
        GROUP BY _ado_is_last, _ado_hub
    ) _ado_chosen
),
_ado_route(_ado_place, _ado_from, _ado_to, _ado_middle) AS (
    SELECT [_ado_is_last::INTEGER, CASE WHEN _ado_is_last THEN -_ado_i ELSE _ado_i END::INTEGER],
        _ado_steps[CASE WHEN _ado_is_last THEN _ado_i ELSE _ado_i - 1 END]['vertex'],
        _ado_steps[CASE WHEN _ado_is_last THEN _ado_i - 1 ELSE _ado_i END]['vertex'],
        _ado_steps[_ado_i]['middle']
    FROM (
        SELECT _ado_is_last, _ado_steps, unnest(range(1 + _ado_is_last::INTEGER, len(_ado_steps) + 1)) AS _ado_i
        FROM _ado_legs WHERE _ado_steps[-1]['vertex'] = _ado_hub
    ) _ado_finished
)

-- name: one_side
${schema}.bunches

-- name: both_sides
-- Told apart by one key. Given a column for the side, DuckDB joins on that first, and so each step to every label.
(
    SELECT number, hubs, distances FROM ${schema}.bunches
    UNION ALL
    SELECT -1 - number, hubs, distances FROM ${schema}.in_bunches
)
