-- The stored <name>_snap and _travel, and sets of points. See snapping/snapper.py and questions/answers/travel.py.

-- name: snapped
-- The points that snap get a site: a line's number, or -1 minus a junction's.
SELECT _ado_key, _ado_metres, CASE WHEN _ado_share <= 0.500001 THEN _ado_first_end ELSE _ado_last_end END AS _ado_vertex,
    coalesce(-1 - _ado_at.junction, _ado_line) AS _ado_site,
    CASE WHEN _ado_at.junction IS NULL THEN _ado_share ELSE 0 END AS _ado_share
FROM (
    SELECT *, 2 * ${earth} * asin(least(_ado_chord / (2 * ${earth}), 1)) AS _ado_metres,
        (_ado_before + _ado_arc * (_ado_part + (1 + atan(_ado_foot * _ado_slope) / atan(_ado_slope)) / 2) / _ado_parts)
            / (_ado_before + _ado_arc + _ado_after) AS _ado_share,
        CASE
            WHEN _ado_before = 0 AND _ado_part = 0 AND (1 + _ado_foot) * _ado_slope * ${earth} < ${same_place}
            THEN _ado_first_end
            WHEN _ado_after = 0 AND _ado_part = _ado_parts - 1 AND (1 - _ado_foot) * _ado_slope * ${earth} < ${same_place}
            THEN _ado_last_end
        END AS _ado_end
    FROM (${on_line}) _ado_on_line
) _ado_nearest
LEFT JOIN ${schema}.positions _ado_at ON _ado_at.number = _ado_end
WHERE _ado_metres <= _ado_most + ${same_place}

-- name: on_line
-- Each point's nearest segment, with its line's ends and the metres of the line before its arc, on it and after it.
SELECT *, coalesce(list_aggregate(_ado_arcs[1:_ado_corner], 'sum'), 0) AS _ado_before, _ado_arcs[_ado_corner + 1] AS _ado_arc,
    coalesce(list_aggregate(_ado_arcs[_ado_corner + 2:], 'sum'), 0) AS _ado_after
FROM (
    SELECT _ado_best.*, _ado_l.first_end AS _ado_first_end, _ado_l.last_end AS _ado_last_end, list_transform(
        list_transform(
            list_zip(_ado_l.lons, _ado_l.lats, _ado_l.lons[2:], _ado_l.lats[2:], true),
            lambda _ado_two: 2 * ${earth} * asin(least(sqrt(
                sin(radians(_ado_two[4] - _ado_two[2]) / 2) ** 2
                + cos(radians(_ado_two[2])) * cos(radians(_ado_two[4])) * sin(radians(_ado_two[3] - _ado_two[1]) / 2) ** 2
            ), 1))
        ),
        lambda _ado_length: CASE WHEN _ado_length > ${same_place} AND _ado_length < ${longest_arc} THEN _ado_length ELSE 0 END
    ) AS _ado_arcs
    FROM (${nearest}) _ado_best JOIN ${schema}.lines _ado_l ON _ado_l.number = _ado_line
) _ado_measured

-- name: nearest
-- Of each point's candidates the first that is nearest, and where over its chord the nearest place lies, from -1 to 1.
SELECT * FROM (
    SELECT _ado_key, _ado_most, _ado_segment, _ado_line, _ado_corner, _ado_part, _ado_parts, _ado_foot, _ado_slope, _ado_chord
    FROM (
        SELECT *, ${earth} / sqrt(_ado_qx * _ado_qx + _ado_qy * _ado_qy + _ado_qz * _ado_qz) AS _ado_lift,
            sqrt((_ado_px - _ado_lift * _ado_qx) ** 2 + (_ado_py - _ado_lift * _ado_qy) ** 2 + (_ado_pz - _ado_lift * _ado_qz) ** 2) AS _ado_chord
        FROM (
            SELECT *, _ado_mx + _ado_foot * _ado_dx AS _ado_qx, _ado_my + _ado_foot * _ado_dy AS _ado_qy,
                _ado_mz + _ado_foot * _ado_dz AS _ado_qz
            FROM (
                SELECT *, least(greatest(
                    ((_ado_px - _ado_mx) * _ado_dx + (_ado_py - _ado_my) * _ado_dy + (_ado_pz - _ado_mz) * _ado_dz)
                        / (_ado_slope * _ado_slope) / greatest(_ado_px * _ado_mx + _ado_py * _ado_my + _ado_pz * _ado_mz, 1e-30),
                    -1
                ), 1) AS _ado_foot
                FROM (${chords}) _ado_candidates
            ) _ado_feet
        ) _ado_chords
    ) _ado_lifted
    QUALIFY _ado_chord <= min(_ado_chord) OVER (PARTITION BY _ado_key) + ${tie}
) _ado_tied
QUALIFY row_number() OVER (PARTITION BY _ado_key ORDER BY _ado_segment ASC) = 1

-- name: chords
-- The candidates, each with the middle m of its segment's chord and half that chord, d. See snapping/pieces.py.
-- The whole arc has the middle u and the half v, and spans twice the angle. The segment spans twice `own`.
SELECT _ado_key, _ado_most, _ado_px, _ado_py, _ado_pz, _ado_segment, _ado_line, _ado_corner, _ado_part, _ado_parts,
    _ado_mu * _ado_ux + _ado_mv * _ado_vx AS _ado_mx, _ado_dv * _ado_vx - _ado_du * _ado_ux AS _ado_dx,
    _ado_mu * _ado_uy + _ado_mv * _ado_vy AS _ado_my, _ado_dv * _ado_vy - _ado_du * _ado_uy AS _ado_dy,
    _ado_mu * _ado_uz + _ado_mv * _ado_vz AS _ado_mz, _ado_dv * _ado_vz - _ado_du * _ado_uz AS _ado_dz,
    tan(_ado_own) AS _ado_slope
FROM (
    SELECT *, cos(_ado_own) * cos(_ado_turn) / cos(_ado_angle) AS _ado_mu, cos(_ado_own) * sin(_ado_turn) / sin(_ado_angle) AS _ado_mv,
        sin(_ado_own) * sin(_ado_turn) / cos(_ado_angle) AS _ado_du, sin(_ado_own) * cos(_ado_turn) / sin(_ado_angle) AS _ado_dv
    FROM (
        SELECT *, _ado_angle / _ado_parts AS _ado_own, (2 * _ado_part + 1 - _ado_parts) * (_ado_angle / _ado_parts) AS _ado_turn
        FROM (
            SELECT *, atan2(
                sqrt(_ado_vx * _ado_vx + _ado_vy * _ado_vy + _ado_vz * _ado_vz),
                sqrt(_ado_ux * _ado_ux + _ado_uy * _ado_uy + _ado_uz * _ado_uz)
            ) AS _ado_angle
            FROM (
                SELECT *, (_ado_ax + _ado_bx) / 2 AS _ado_ux, (_ado_ay + _ado_by) / 2 AS _ado_uy, (_ado_az + _ado_bz) / 2 AS _ado_uz,
                    (_ado_bx - _ado_ax) / 2 AS _ado_vx, (_ado_by - _ado_ay) / 2 AS _ado_vy, (_ado_bz - _ado_az) / 2 AS _ado_vz
                FROM (${candidates}) _ado_corners
            ) _ado_whole
        ) _ado_angles
    ) _ado_turns
) _ado_factors

-- name: candidates
-- The usable segments in each point's lowest balls, with the corners a and b of their arcs.
SELECT *, ${earth} * cos(_ado_alat) * cos(_ado_alon) AS _ado_ax, ${earth} * cos(_ado_blat) * cos(_ado_blon) AS _ado_bx,
    ${earth} * cos(_ado_alat) * sin(_ado_alon) AS _ado_ay, ${earth} * cos(_ado_blat) * sin(_ado_blon) AS _ado_by,
    ${earth} * sin(_ado_alat) AS _ado_az, ${earth} * sin(_ado_blat) AS _ado_bz
FROM (
    SELECT _ado_near.*, _ado_s.number AS _ado_segment, _ado_s.line AS _ado_line, _ado_s.corner AS _ado_corner,
        _ado_s.part AS _ado_part, _ado_s.parts AS _ado_parts,
        radians(_ado_l.lons[_ado_s.corner + 1]) AS _ado_alon, radians(_ado_l.lats[_ado_s.corner + 1]) AS _ado_alat,
        radians(_ado_l.lons[_ado_s.corner + 2]) AS _ado_blon, radians(_ado_l.lats[_ado_s.corner + 2]) AS _ado_blat
    FROM (${near}) _ado_near
    JOIN ${schema}.segments _ado_s ON _ado_s.ball = _ado_ball
    JOIN ${schema}.lines _ado_l ON _ado_l.number = _ado_s.line
    WHERE _ado_l.first_end >= 0
) _ado_degrees

-- name: vectors
-- The start of `near`, from rows of a key, longitude, latitude and max_metres.
-- A failing cast stands in for error(); see the guard in macros.sql.
SELECT _ado_key, _ado_most, 0 AS _ado_ball, ${earth} * cos(radians(_ado_lat)) * cos(radians(_ado_lon)) AS _ado_px,
    ${earth} * cos(radians(_ado_lat)) * sin(radians(_ado_lon)) AS _ado_py, ${earth} * sin(radians(_ado_lat)) AS _ado_pz
FROM (${points}) _ado_points(_ado_key, _ado_lon, _ado_lat, _ado_most)
WHERE CAST(CASE
    WHEN NOT coalesce(_ado_most >= 0 AND NOT isnan(_ado_most), false)
    THEN 'max_metres must be a number from 0 up, not ' || coalesce(_ado_most::VARCHAR, 'NULL') || '.'
    WHEN coalesce(isnan(_ado_lon) OR isnan(_ado_lat), true) THEN 'false'
    WHEN abs(_ado_lon) <= 180 AND abs(_ado_lat) <= 90 THEN 'true'
    ELSE 'The point (' || _ado_lon::VARCHAR || ', ' || _ado_lat::VARCHAR || ') is out of range. ' || ${range_advice}
END AS BOOLEAN)

-- name: descent
-- One level down, to the balls that may hold the nearest segment. A usable one is within a ball's slack of its centre.
SELECT _ado_key, _ado_most, _ado_child AS _ado_ball, _ado_px, _ado_py, _ado_pz
FROM (
    SELECT _ado_above.*, _ado_b.number AS _ado_child, _ado_b.radius AS _ado_reach, _ado_b.slack AS _ado_slack,
        sqrt((_ado_px - _ado_b.x) ** 2 + (_ado_py - _ado_b.y) ** 2 + (_ado_pz - _ado_b.z) ** 2) AS _ado_gap
    FROM (${near}) _ado_above JOIN ${schema}.balls _ado_b ON _ado_b.parent = _ado_above._ado_ball
) _ado_children
WHERE isfinite(_ado_slack)
QUALIFY _ado_gap - _ado_reach <= least(min(_ado_gap + _ado_slack) OVER (PARTITION BY _ado_key), _ado_most) + 2 * ${same_place}

-- name: incident
-- The links that some snapped points are on, and the share of each that lies behind the point.
SELECT _ado_key, _ado_metres, _ado_edge, _ado_tail, _ado_head, _ado_weight, _ado_along,
    CASE WHEN _ado_is_backward THEN 1 - _ado_share ELSE _ado_share END AS _ado_passed
FROM (${snapped}) _ado_snapped
JOIN (
    SELECT _ado_l.line, _ado_l.number, _ado_l.source, _ado_l.target, _ado_l.weight, _ado_l.along, _ado_l.is_backward
    FROM ${schema}.links _ado_l WHERE _ado_l.line >= 0 AND isfinite(_ado_l.weight)
    UNION ALL
    SELECT -1 - _ado_p.junction, -1 - _ado_p.number, _ado_p.number, _ado_p.number, 0, 0, false FROM ${schema}.positions _ado_p
) _ado_all(_ado_on, _ado_edge, _ado_tail, _ado_head, _ado_weight, _ado_along, _ado_is_backward) ON _ado_on = _ado_site

-- name: one_point
-- On the idle WHERE, see `pair` in macros.sql.
SELECT 0, CAST(lon AS DOUBLE), CAST(lat AS DOUBLE), CAST(max_metres AS DOUBLE)
WHERE true OR lon IS NULL OR lat IS NULL

-- name: snap
SELECT {'vertex': _ado_v.vertex, 'metres': _ado_metres}
FROM (${snapped}) _ado_snapped JOIN ${schema}.vertices _ado_v ON _ado_v.number = _ado_vertex

-- name: two_points
SELECT unnest([0, 1]), unnest([_ado_lon1, _ado_lon2]), unnest([_ado_lat1, _ado_lat2]), _ado_most
FROM (
    SELECT CAST(lon1 AS DOUBLE), CAST(lat1 AS DOUBLE), CAST(lon2 AS DOUBLE), CAST(lat2 AS DOUBLE), CAST(max_metres AS DOUBLE)
    WHERE true OR lon1 IS NULL OR lat1 IS NULL OR lon2 IS NULL OR lat2 IS NULL
) _ado_given(_ado_lon1, _ado_lat1, _ado_lon2, _ado_lat2, _ado_most)

-- name: travel
-- Each way leaves by a link of the first point and comes in by one of the second, or stays on a link of both.
SELECT {
    'distance': _ado_way['length'],
    'along': CASE WHEN isfinite(_ado_way['length']) THEN _ado_way['along'] + ${along} END,
    'from_metres': _ado_way['from'], 'to_metres': _ado_way['to']
}
FROM (
    SELECT _ado_way, _ado_way['first'] AS _ado_leaving, _ado_way['last'] AS _ado_entering
    FROM (
        SELECT min({
            'length': CASE WHEN _ado_stays THEN _ado_ahead * _ado_out['weight'] ELSE _ado_between
                + ((1 - _ado_out['passed']) * _ado_out['weight'] + _ado_in['passed'] * _ado_in['weight']) END,
            'leaves': NOT _ado_stays,
            'along': CASE WHEN _ado_stays THEN _ado_ahead * _ado_out['along']
                ELSE (1 - _ado_out['passed']) * _ado_out['along'] + _ado_in['passed'] * _ado_in['along'] END,
            'first': _ado_out['head'], 'last': CASE WHEN _ado_stays THEN _ado_out['head'] ELSE _ado_in['tail'] END,
            'from': _ado_out['metres'], 'to': _ado_in['metres']
        }) AS _ado_way
        FROM (
            SELECT _ado_out, _ado_in, greatest(_ado_in['passed'] - _ado_out['passed'], 0) AS _ado_ahead,
                _ado_out['edge'] = _ado_in['edge'] AND _ado_in['passed'] - _ado_out['passed'] >= -${behind} AS _ado_stays,
                coalesce((${between}), 'Infinity'::DOUBLE) AS _ado_between
            FROM (
                SELECT _ado_out, _ado_in, _ado_out['head'] AS _ado_left_by, _ado_in['tail'] AS _ado_entered_by
                FROM (
                    SELECT _ado_out, unnest(_ado_ins) AS _ado_in
                    FROM (
                        SELECT unnest(list(_ado_one) FILTER (_ado_key = 0)) AS _ado_out, list(_ado_one) FILTER (_ado_key = 1) AS _ado_ins
                        FROM (
                            SELECT _ado_key, {
                                'edge': _ado_edge, 'tail': _ado_tail, 'head': _ado_head, 'weight': _ado_weight,
                                'along': _ado_along, 'passed': _ado_passed, 'metres': _ado_metres
                            } AS _ado_one
                            FROM (${incident}) _ado_incident
                        ) _ado_both
                    ) _ado_outs
                ) _ado_pairs
            ) _ado_vertices
        ) _ado_ways
    ) _ado_least
    WHERE _ado_way IS NOT NULL
) _ado_chosen

-- name: incident_pair
(SELECT _ado_left_by AS number) _ado_u CROSS JOIN (SELECT _ado_entered_by AS number) _ado_v

-- name: chosen_ends
SELECT _ado_leaving AS _ado_first, _ado_entering AS _ado_last

-- name: sets
-- As `portable` in sets.sql. A key is even for a source and odd for a target; `leaving` is that of the side that leaves.
WITH _ado_starts AS MATERIALIZED (SELECT *, 2 * row_number() OVER () AS _ado_key FROM _ado_sources),
_ado_stops AS MATERIALIZED (SELECT *, 2 * row_number() OVER () + 1 AS _ado_key FROM _ado_targets),
_ado_members AS MATERIALIZED (
    SELECT _ado_key, vertex, is_point, lon, lat FROM _ado_starts
    UNION ALL
    SELECT _ado_key, vertex, is_point, lon, lat FROM _ado_stops
),
_ado_incident AS MATERIALIZED (${incident}),
_ado_access AS MATERIALIZED (
    SELECT _ado_key, _ado_key % 2 AS side, number, min(cost) AS cost
    FROM (
        SELECT _ado_key, CASE WHEN _ado_key % 2 = ${leaving} THEN _ado_head ELSE _ado_tail END AS number,
            CASE WHEN _ado_key % 2 = ${leaving} THEN 1 - _ado_passed ELSE _ado_passed END * _ado_weight AS cost
        FROM _ado_incident
        UNION ALL
        SELECT _ado_key, number, 0 FROM _ado_members JOIN ${schema}.vertices USING (vertex)
        UNION ALL
        SELECT NULL, NULL, NULL
        FROM (
            SELECT _ado_key % 2 AS side, count(*) AS lost
            FROM _ado_members ANTI JOIN _ado_incident USING (_ado_key) WHERE is_point GROUP BY ALL
        )
        WHERE write_log(
            lost::VARCHAR || ' of the points in ' || CASE side WHEN 0 THEN 'from_ids' ELSE 'to_ids' END || ${off_network},
            level := 'warning'
        ) IS NOT NULL
    )
    GROUP BY ALL
),
_ado_from AS (FROM ${sources} SEMI JOIN (FROM _ado_access WHERE side = 0) USING (number)),
_ado_to AS (FROM ${sources} SEMI JOIN (FROM _ado_access WHERE side = 1) USING (number)),
_ado_answers AS (
    SELECT _ado_starts.id AS source, _ado_stops.id AS target, distance
    FROM (
        SELECT first_key, last_key, min(distance) AS distance
        FROM (
            SELECT _ado_a._ado_key AS first_key, _ado_b._ado_key AS last_key, distance + (_ado_a.cost + _ado_b.cost) AS distance
            FROM (${between}) _ado_between(source, target, distance)
            JOIN (FROM _ado_access WHERE side = 0) _ado_a ON _ado_a.number = _ado_between.source
            JOIN (FROM _ado_access WHERE side = 1) _ado_b ON _ado_b.number = _ado_between.target
            UNION ALL
            SELECT first_key, last_key, greatest(ahead, 0) * _ado_weight
            FROM (
                SELECT _ado_a._ado_key AS first_key, _ado_b._ado_key AS last_key, _ado_a._ado_weight,
                    (_ado_b._ado_passed - _ado_a._ado_passed) * (1 - 2 * ${leaving}) AS ahead
                FROM (FROM _ado_incident WHERE _ado_key % 2 = 0) _ado_a
                JOIN (FROM _ado_incident WHERE _ado_key % 2 = 1) _ado_b USING (_ado_edge)
            )
            WHERE ahead >= -${behind}
        )
        GROUP BY ALL
    )
    JOIN _ado_starts ON _ado_starts._ado_key = first_key
    JOIN _ado_stops ON _ado_stops._ado_key = last_key
    WHERE ${guard}
)
${question}

-- name: set_points
SELECT _ado_key, lon, lat, (FROM _ado_farthest) FROM _ado_members WHERE is_point

-- name: nearest_entries
-- As in sets.sql. A target has so many vertices at most, so k times as many of the nearest hold k targets.
SELECT *, coalesce(
    nth_value(distance + cost, (
        SELECT (SELECT _ado_count FROM _ado_limits) * coalesce(max(ways), 1)
        FROM (SELECT count(*) AS ways FROM _ado_access WHERE side = 1 GROUP BY _ado_key)
    )) OVER (PARTITION BY hub ORDER BY distance + cost ASC ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING)
        * (1 + 1e-14) + 1e-14 * ((SELECT max(distance) FROM _ado_all_out WHERE isfinite(distance)) + (SELECT max(cost) FROM _ado_access)),
    'Infinity'::DOUBLE
) AS _ado_kth
FROM _ado_all_in JOIN (SELECT number, min(cost) AS cost FROM _ado_access WHERE side = 1 GROUP BY ALL) USING (number)
QUALIFY distance + cost <= _ado_kth

-- name: snapped_set
-- For the compiled engine: a set, with snapped points for keys.
_ado_snapped_${side} AS MATERIALIZED (
    SELECT id AS vertex,
        _ado_snap_set_${token}(_ado_open_${token}(${build_id}, '${tables}'), (FROM _ado_farthest), is_point::TINYINT, key, lon, lat) AS key
    FROM _ado_${side}
),
