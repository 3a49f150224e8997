-- The shape cut_labels. An entry times `unscaled` is its distance. `back` starts the columns of the ways in.

-- name: tables
CREATE TABLE ${schema}.labels (number INTEGER, ${columns});

CREATE TABLE ${schema}.ordering (number INTEGER, mean_size DOUBLE, scale INTEGER);

-- name: some
(FROM ${schema}.labels SEMI JOIN ${ends} USING (number))

-- name: whole
-- The whole labels in one direction of some rows of the table labels.
SELECT _ado_own.number, _ado_own.runs, _ado_own.${way}distances AS _ado_label FROM ${rows} _ado_own

-- name: bunches
-- Some whole labels as the bunches of hub_labels.
SELECT
    _ado_x.number,
    list_where(
        flatten(list_transform(
            list_zip(_ado_x.runs, [0] || _ado_x.runs[:-2]),
            lambda _ado_two: range(
                (_ado_two[1] >> ${bits}) + (_ado_two[2] & ${mask}), (_ado_two[1] >> ${bits}) + (_ado_two[1] & ${mask})
            )::INTEGER[]
        )),
        list_transform(_ado_label, lambda _ado_distance: _ado_distance < ${no_way})
    ) AS hubs,
    list_transform(
        list_filter(_ado_label, lambda _ado_distance: _ado_distance < ${no_way}), lambda _ado_distance: _ado_distance${unscaled}
    ) AS distances,
    repeat('1', 64)::BIT AS signature
FROM (${whole}) _ado_x

-- name: view
CREATE VIEW ${database}.${schema}.${way}bunches AS ${bunches};

-- name: shared_count
-- The number of ancestors that _ado_first and _ado_last share, where _ado_late is the later one's label.
-- In preorder, those are its ancestors up to the number of the earlier one.
-- The extension of format 3 would misread these labels, and does not know this alias.
greatest(0, list_max(list_transform(
    _ado_late.runs, lambda _ado_run: least(least(_ado_first, _ado_last) - (_ado_run >> ${bits}) + 1, _ado_run & ${mask})
)))

-- name: near
-- The later vertex's entries for them. Cutting its label first leaves less for the next join to copy.
CASE
    WHEN ${directed} AND _ado_first < _ado_last THEN _ado_late.${back}distances[:${shared_count}]
    ELSE _ado_late.distances[:${shared_count}]
END

-- name: sums
-- The length of the way through each of them, root first, where _ado_y is the earlier vertex's label.
list_transform(range(1, 1 + len(_ado_near)), lambda _ado_i: _ado_near[_ado_i] + CASE
    WHEN ${directed} AND _ado_first < _ado_last THEN _ado_y.distances[_ado_i] ELSE _ado_y.${back}distances[_ado_i]
END)

-- name: finite
nullif(least(${length}, ${no_way}), ${no_way})${unscaled}

-- name: distance
SELECT coalesce(nullif(least(list_min(${sums}), ${no_way}), ${no_way})${unscaled}, 'Infinity'::DOUBLE)
FROM (
    SELECT _ado_first, _ado_last, ${near} AS _ado_near
    FROM (SELECT _ado_u.number, _ado_v.number FROM ${pair}) _ado_ends(_ado_first, _ado_last)
    JOIN ${schema}.labels _ado_late ON _ado_late.number = greatest(_ado_first, _ado_last)
) _ado_later
JOIN ${schema}.labels _ado_y ON _ado_y.number = least(_ado_first, _ado_last)

-- name: runs
-- The columns for a row for each run of the label _ado_x.
unnest(_ado_x.runs) >> ${bits} AS _ado_shift, unnest([0] || _ado_x.runs[:-2]) & ${mask} AS _ado_start,
unnest(_ado_x.runs) & ${mask} AS _ado_stop

-- name: entries
SELECT number, true AS is_source, 0::DOUBLE AS detour, hub, _ado_entry${unscaled} AS distance
FROM (
    SELECT number, unnest(range(_ado_shift + _ado_start, _ado_shift + _ado_stop)) AS hub,
        unnest(_ado_label[_ado_start + 1:_ado_stop]) AS _ado_entry
    FROM (SELECT number, _ado_label, ${runs} FROM (${whole}) _ado_x) _ado_runs
) _ado_ancestors
WHERE _ado_entry < ${no_way}

-- name: bounded_entries
-- Of a source in `nearest`. Any hub with k targets bounds the distance of the kth, and a few hubs do so well enough.
FROM _ado_all_out
LEFT JOIN (
    SELECT number, min(distance + _ado_kth) AS _ado_bound
    FROM _ado_all_out JOIN (SELECT DISTINCT hub, _ado_kth FROM _ado_in) USING (hub)
    WHERE hub & 3 = 0
    GROUP BY number
) USING (number)
WHERE distance <= coalesce(_ado_bound, 'Infinity'::DOUBLE)

-- name: up_to_bound
WHERE _ado_out.distance + _ado_in.distance <= coalesce(_ado_bound, 'Infinity'::DOUBLE)

-- name: wide_entries
-- Two labels share too many ancestors for a join on each to pay, so a row has several, in the columns of a struct.
-- The unnest keeps DuckDB from filling them only after the join.
SELECT number, hub, unnest([{${cells}}], max_depth := 2)
FROM (
    SELECT number, _ado_shift + _ado_first AS hub, _ado_label[_ado_first + 1:least(_ado_first + ${width}, _ado_stop)] AS _ado_part
    FROM (
        SELECT *, unnest(range(_ado_start, _ado_stop, ${width})) AS _ado_first
        FROM (SELECT number, _ado_label, ${runs} FROM (${whole}) _ado_x) _ado_runs
    ) _ado_firsts
) _ado_parts

-- name: best
-- The level of the first best ancestor of `ends`, which is its depth plus one.
SELECT _ado_first, _ado_last, list_position(_ado_sums, list_min(_ado_sums)) AS _ado_level
FROM (
    SELECT _ado_first, _ado_last, ${sums} AS _ado_sums
    FROM (
        SELECT _ado_first, _ado_last, ${near} AS _ado_near
        FROM (${ends}) _ado_ends JOIN ${schema}.labels _ado_late ON _ado_late.number = greatest(_ado_first, _ado_last)
    ) _ado_later
    JOIN ${schema}.labels _ado_y ON _ado_y.number = least(_ado_first, _ado_last)
) _ado_ways
WHERE list_min(_ado_sums) < ${no_way}

-- name: rests
-- What is left to the best ancestor from each of _ado_ancestors.
SELECT _ado_is_last, _ado_number, _ado_number = _ado_end AS _ado_is_end, CASE
    WHEN ${directed} AND _ado_is_last THEN _ado_x.${back}distances[_ado_level] ELSE _ado_x.distances[_ado_level]
END::DOUBLE${unscaled} AS _ado_rest, NULL::DOUBLE AS _ado_to_exit
FROM _ado_ancestors JOIN ${schema}.labels _ado_x ON _ado_x.number = _ado_number

-- name: legs
-- The legs for paths:unpacked: climb from both ends to their best ancestor. See shapes/cut/paths.py.
-- Every ancestor on the way gets its step first, so that the recursion reads no large table.
_ado_ancestors AS (
    SELECT _ado_is_last, _ado_level, _ado_end,
        unnest(range(_ado_shift + greatest(_ado_start, _ado_level - 1), _ado_shift + _ado_stop))::INTEGER AS _ado_number
    FROM (
        SELECT _ado_is_last, _ado_level, _ado_end, ${runs}
        FROM (
            SELECT _ado_level, unnest([false, true]) AS _ado_is_last, unnest([_ado_first, _ado_last]) AS _ado_end
            FROM (${best}) _ado_best
        ) _ado_both
        JOIN ${schema}.labels _ado_x ON _ado_x.number = _ado_end
    ) _ado_runs
),
_ado_rests AS MATERIALIZED (${rests}),
-- A step is what is left to its goal, the vertex, and the middle of the arc that led there.
-- The goal is the best ancestor, or for a vertex that skips that entry, the leg's exit.
_ado_climbs(_ado_is_last, _ado_from, _ado_step) AS MATERIALIZED (
    SELECT _ado_is_last, _ado_from,
        min({'rest': _ado_onward, 'vertex': _ado_to, 'middle': _ado_middle}) FILTER (_ado_weight + _ado_onward <= _ado_left)
    FROM (
        SELECT _ado_low._ado_is_last, _ado_from, _ado_to, _ado_middle, _ado_weight,
            coalesce(_ado_low._ado_rest, _ado_low._ado_to_exit) AS _ado_left,
            CASE WHEN _ado_low._ado_rest IS NULL THEN _ado_high._ado_to_exit ELSE _ado_high._ado_rest END AS _ado_onward
        FROM _ado_rests _ado_low
        JOIN (FROM (${arcs}) _ado_all WHERE _ado_to < _ado_from) _ado_arcs
            ON _ado_from = _ado_low._ado_number AND _ado_inward = (_ado_low._ado_is_last AND ${directed})
        -- An inner join would let DuckDB pair all the ancestors first.
        LEFT JOIN _ado_rests _ado_high ON _ado_high._ado_number = _ado_to AND _ado_high._ado_is_last = _ado_low._ado_is_last
    ) _ado_choices
    GROUP BY _ado_is_last, _ado_from
),
_ado_legs(_ado_is_last, _ado_count, _ado_before, _ado_step) AS (
    SELECT _ado_is_last, 0, -1, {'rest': _ado_rest, 'vertex': _ado_number, 'middle': -1} FROM _ado_rests WHERE _ado_is_end
    UNION ALL
    SELECT _ado_legs._ado_is_last, _ado_count + 1, _ado_from, _ado_climbs._ado_step
    FROM _ado_legs JOIN _ado_climbs ON _ado_from = _ado_legs._ado_step['vertex'] AND _ado_climbs._ado_is_last = _ado_legs._ado_is_last
    WHERE _ado_climbs._ado_step IS NOT NULL
),
_ado_route(_ado_place, _ado_from, _ado_to, _ado_middle) AS (
    SELECT [_ado_is_last::INTEGER, CASE WHEN _ado_is_last THEN -_ado_count ELSE _ado_count END],
        CASE WHEN _ado_is_last THEN _ado_step['vertex'] ELSE _ado_before END,
        CASE WHEN _ado_is_last THEN _ado_before ELSE _ado_step['vertex'] END,
        _ado_step['middle']
    FROM _ado_legs
    WHERE _ado_count > 0 OR NOT _ado_is_last
)

-- name: exported_distance
-- For exported.sql, in Spark's dialect. Cut labels share hubs only at the same places.
array_min(transform(
    sequence(1, least(size(u.all_hubs), size(v.all_hubs))),
    i -> CASE
        WHEN element_at(u.all_hubs, CAST(i AS INT)) = element_at(v.all_hubs, CAST(i AS INT))
        THEN element_at(u.all_distances, CAST(i AS INT)) + element_at(v.all_distances, CAST(i AS INT))
    END
))
