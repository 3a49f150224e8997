-- What compact cut labels do otherwise than whole ones (cut_labels.sql). See shapes/cut/__init__.py.

-- name: whole
-- Each skipped entry is the least by any exit. Below its lowest exit, a vertex reaches nothing of the core.
SELECT _ado_own.number, _ado_own.runs,
    list_resize(coalesce(_ado_of_core, []::${distance_type}[]), _ado_own.skipped, ${no_way}) || _ado_own.${way}distances AS _ado_label
FROM ${rows} _ado_own
LEFT JOIN (
    SELECT _ado_number, list(_ado_entry ORDER BY _ado_level ASC) AS _ado_of_core
    FROM (
        SELECT _ado_number, _ado_level, least(min(_ado_entry), ${no_way}) AS _ado_entry
        FROM (
            SELECT _ado_number, generate_subscripts(_ado_hub.${way}distances, 1) AS _ado_level,
                _ado_to_exit + unnest(_ado_hub.${way}distances) AS _ado_entry
            FROM (
                SELECT _ado_own.number, unnest(_ado_own.${way}exits), unnest(_ado_own.${way}exit_distances) FROM ${rows} _ado_own
            ) _ado_exits(_ado_number, _ado_exit, _ado_to_exit)
            JOIN ${schema}.labels _ado_hub ON _ado_hub.number = _ado_exit
        ) _ado_entries
        GROUP BY _ado_number, _ado_level
    ) _ado_least
    GROUP BY _ado_number
) _ado_skipped ON _ado_number = _ado_own.number

-- name: ends
SELECT _ado_u.number AS _ado_first, _ado_v.number AS _ado_last FROM ${pair}

-- name: by_depth
-- The length of the way through each ancestor that `ends` share, whose level is its depth plus one.
-- A vertex counts as its own exit, for the entries that it has. The NULL gives a row even where none is shared.
SELECT _ado_first, _ado_last, _ado_level,
    least(min(_ado_entry) FILTER (NOT _ado_is_last), ${no_way}) + least(min(_ado_entry) FILTER (_ado_is_last), ${no_way}) AS _ado_sum
FROM (
    SELECT _ado_first, _ado_last, _ado_is_last, _ado_skipped + generate_subscripts(_ado_part, 1) AS _ado_level,
        _ado_to_exit + unnest(_ado_part) AS _ado_entry
    FROM (
        SELECT _ado_first, _ado_last, _ado_is_last, _ado_to_exit, _ado_hub.skipped AS _ado_skipped, list_append(CASE
            WHEN ${directed} AND _ado_is_last THEN _ado_hub.${back}distances[:greatest(_ado_shared - _ado_hub.skipped, 0)]
            ELSE _ado_hub.distances[:greatest(_ado_shared - _ado_hub.skipped, 0)]
        END, NULL) AS _ado_part
        FROM (
            SELECT _ado_first, _ado_last, _ado_shared, _ado_is_last,
                unnest([_ado_end] || CASE WHEN _ado_is_last THEN _ado_own.${back}exits ELSE _ado_own.exits END) AS _ado_exit,
                unnest([0] || CASE WHEN _ado_is_last THEN _ado_own.${back}exit_distances ELSE _ado_own.exit_distances END) AS _ado_to_exit
            FROM (
                SELECT _ado_first, _ado_last, ${shared_count} AS _ado_shared,
                    unnest([false, true]) AS _ado_is_last, unnest([_ado_first, _ado_last]) AS _ado_end
                FROM (${ends}) _ado_ends JOIN ${schema}.labels _ado_late ON _ado_late.number = greatest(_ado_first, _ado_last)
            ) _ado_both
            JOIN ${schema}.labels _ado_own ON _ado_own.number = _ado_end
        ) _ado_exits
        JOIN ${schema}.labels _ado_hub ON _ado_hub.number = _ado_exit
    ) _ado_parts
) _ado_entries
GROUP BY _ado_first, _ado_last, _ado_level

-- name: distance
SELECT coalesce(nullif(least(min(_ado_sum), ${no_way}), ${no_way})${unscaled}, 'Infinity'::DOUBLE)
FROM (${by_depth}) _ado_sums
GROUP BY _ado_first, _ado_last

-- name: best
SELECT _ado_first, _ado_last, min({'sum': _ado_sum, 'level': _ado_level})['level'] AS _ado_level
FROM (${by_depth}) _ado_sums
WHERE _ado_sum < ${no_way}
GROUP BY _ado_first, _ado_last

-- name: rests
-- An ancestor that skips the entry has its distance to the leg's exit instead. That is the end's first best one.
SELECT _ado_ancestors._ado_is_last, _ado_number, _ado_number = _ado_end AS _ado_is_end,
    CASE WHEN _ado_x.skipped < _ado_level THEN CASE
        WHEN _ado_ancestors._ado_is_last THEN _ado_x.${back}distances[_ado_level - _ado_x.skipped]
        ELSE _ado_x.distances[_ado_level - _ado_x.skipped]
    END END::DOUBLE${unscaled} AS _ado_rest,
    CASE
        WHEN _ado_number = _ado_goal THEN 0
        WHEN _ado_ancestors._ado_is_last THEN _ado_x.${back}exit_distances[list_position(_ado_x.${back}exits, _ado_goal)]
        ELSE _ado_x.exit_distances[list_position(_ado_x.exits, _ado_goal)]
    END::DOUBLE${unscaled} AS _ado_to_exit
FROM _ado_ancestors
JOIN ${schema}.labels _ado_x ON _ado_x.number = _ado_number
LEFT JOIN (
    SELECT _ado_is_last, -min({'length': _ado_length, 'lowest': -_ado_exit})['lowest'] AS _ado_goal
    FROM (
        SELECT _ado_is_last, _ado_exit, _ado_to_exit + CASE
            WHEN _ado_is_last THEN _ado_hub.${back}distances[_ado_level] ELSE _ado_hub.distances[_ado_level]
        END AS _ado_length
        FROM (
            SELECT _ado_is_last, _ado_level,
                unnest(CASE WHEN _ado_is_last THEN _ado_own.${back}exits ELSE _ado_own.exits END) AS _ado_exit,
                unnest(CASE WHEN _ado_is_last THEN _ado_own.${back}exit_distances ELSE _ado_own.exit_distances END) AS _ado_to_exit
            FROM _ado_ancestors JOIN ${schema}.labels _ado_own ON _ado_own.number = _ado_number
            WHERE _ado_number = _ado_end
        ) _ado_exits
        JOIN ${schema}.labels _ado_hub ON _ado_hub.number = _ado_exit
    ) _ado_lengths
    WHERE _ado_length IS NOT NULL
    GROUP BY _ado_is_last
) _ado_goals ON _ado_goals._ado_is_last = _ado_ancestors._ado_is_last

-- name: wanted
-- DuckDB 1.5 refuses a semi join in a correlated subquery.
(FROM ${schema}.labels JOIN _ado_wanted USING (number))

-- name: label
WITH _ado_wanted AS (SELECT _ado_v.number FROM ${vertex})
SELECT {
    'build_id': '${build_id}', 'is_source': true, 'detour': 0::DOUBLE,
    'hubs': _ado_out.hubs, 'distances': _ado_out.distances::DOUBLE[],
    'pivots': NULL::INTEGER[], 'pivot_distances': NULL::DOUBLE[]
}
FROM (${outward}) _ado_out

-- name: directed_label
WITH _ado_wanted AS (SELECT _ado_v.number FROM ${vertex})
SELECT {
    'build_id': '${build_id}', 'is_source': true, 'detour': 0::DOUBLE,
    'hubs': _ado_out.hubs, 'distances': _ado_out.distances::DOUBLE[],
    'in_hubs': _ado_in.hubs, 'in_distances': _ado_in.distances::DOUBLE[]
}
FROM (${outward}) _ado_out JOIN (${inward}) _ado_in ON _ado_in.number = _ado_out.number

-- name: exported_join
-- For exported.sql, in Spark's dialect: the best way by any exit of the source and any of the target.
-- It reads the pairs a second time, as no left join can give several rows and then make one of them again.
LEFT JOIN (
    SELECT first_number, last_number, min(array_min(transform(
        sequence(1, least(size(near_hubs), size(far_hubs))),
        i -> CASE
            WHEN element_at(near_hubs, CAST(i AS INT)) = element_at(far_hubs, CAST(i AS INT))
            THEN (to_exit + element_at(near_distances, CAST(i AS INT))) + (from_exit + element_at(far_distances, CAST(i AS INT)))
        END
    ))) AS least_sum
    FROM (
        SELECT leaving.*, bunches.hubs AS far_hubs, bunches.distances AS far_distances,
            element_at(last_distances, CAST(array_position(last_exits, last_exit) AS INT)) AS from_exit
        FROM (
            SELECT first_number, last_number, last_exits, last_distances, explode(last_exits) AS last_exit,
                element_at(first_distances, CAST(array_position(first_exits, first_exit) AS INT)) AS to_exit,
                bunches.hubs AS near_hubs, bunches.distances AS near_distances
            FROM (
                SELECT asked.*, first_exits, first_distances, last_exits, last_distances, explode(first_exits) AS first_exit
                FROM (
                    SELECT DISTINCT first_number, last_number
                    FROM pairs
                    JOIN (SELECT vertex, number AS first_number FROM vertices) AS firsts ON firsts.vertex = ${source}
                    JOIN (SELECT vertex, number AS last_number FROM vertices) AS lasts ON lasts.vertex = ${target}
                ) AS asked
                JOIN (SELECT number, hubs AS first_exits, distances AS first_distances FROM exits) AS firsts
                    ON firsts.number = first_number
                JOIN (SELECT number, hubs AS last_exits, distances AS last_distances FROM ${back}exits) AS lasts
                    ON lasts.number = last_number
            ) AS started
            JOIN bunches ON bunches.number = first_exit
        ) AS leaving
        JOIN (SELECT * FROM ${back}bunches) AS bunches ON bunches.number = last_exit
    ) AS ways
    GROUP BY first_number, last_number
) AS by_exits ON first_number = u.stand_in AND last_number = v.stand_in
