-- The shape cut_labels.

-- name: tables
CREATE TABLE ${schema}.labels (number INTEGER, ${lists}, runs BIGINT[]);

CREATE TABLE ${schema}.ordering (number INTEGER, mean_size DOUBLE);

-- name: view
-- The labels as the bunches of hub_labels.
CREATE VIEW ${database}.${schema}.${view} AS
SELECT
    number,
    list_where(
        flatten(list_transform(
            list_zip(runs, [0] || runs[:-2]),
            lambda _ado_two: range(
                (_ado_two[1] >> ${bits}) + (_ado_two[2] & ${mask}), (_ado_two[1] >> ${bits}) + (_ado_two[1] & ${mask})
            )::INTEGER[]
        )),
        list_transform(_ado_x.${column}, lambda _ado_distance: _ado_distance < ${no_way})
    ) AS hubs,
    list_filter(_ado_x.${column}, lambda _ado_distance: _ado_distance < ${no_way}) AS distances,
    repeat('1', 64)::BIT AS signature
FROM ${schema}.labels _ado_x;

-- name: shared_count
-- Of the ancestors of the vertices _ado_first and _ado_last, where _ado_x is the later one's label.
-- In preorder, those are its ancestors up to the number of the earlier one.
greatest(0, list_max(list_transform(
    _ado_x.runs, lambda _ado_run: least(least(_ado_first, _ado_last) - (_ado_run >> ${bits}) + 1, _ado_run & ${mask})
)))

-- name: near
-- The later vertex's entries for them. Cutting its label first leaves less for the next join to copy.
CASE
    WHEN ${directed} AND _ado_first < _ado_last THEN _ado_x.${in_distances}[:${shared_count}]
    ELSE _ado_x.distances[:${shared_count}]
END

-- name: sums
-- The length of the way through each of them, root first, where _ado_y is the earlier vertex's label.
list_transform(range(1, 1 + len(_ado_near)), lambda _ado_i: _ado_near[_ado_i] + CASE
    WHEN ${directed} AND _ado_first < _ado_last THEN _ado_y.distances[_ado_i] ELSE _ado_y.${in_distances}[_ado_i]
END)

-- name: finite
nullif(least(${length}, ${no_way}), ${no_way})

-- name: distance
SELECT coalesce(nullif(least(list_min(${sums}), ${no_way}), ${no_way}), 'Infinity'::DOUBLE)
FROM (
    SELECT _ado_first, _ado_last, ${near} AS _ado_near
    FROM (SELECT _ado_u.number, _ado_v.number FROM ${pair}) _ado_ends(_ado_first, _ado_last)
    JOIN ${schema}.labels _ado_x ON _ado_x.number = greatest(_ado_first, _ado_last)
) _ado_later
JOIN ${schema}.labels _ado_y ON _ado_y.number = least(_ado_first, _ado_last)

-- name: runs
-- The columns for a row for each run of the label _ado_x.
unnest(_ado_x.runs) >> ${bits} AS _ado_shift, unnest([0] || _ado_x.runs[:-2]) & ${mask} AS _ado_start,
unnest(_ado_x.runs) & ${mask} AS _ado_stop

-- name: entries
SELECT number, true AS is_source, 0::DOUBLE AS detour, hub, distance
FROM (
    SELECT number, unnest(range(_ado_shift + _ado_start, _ado_shift + _ado_stop)) AS hub,
        unnest(_ado_label[_ado_start + 1:_ado_stop]) AS distance
    FROM (SELECT number, ${column} AS _ado_label, ${runs} FROM ${schema}.labels _ado_x SEMI JOIN ${ends} USING (number)) _ado_runs
) _ado_ancestors
WHERE distance < ${no_way}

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
        FROM (SELECT number, ${column} AS _ado_label, ${runs} FROM ${schema}.labels _ado_x SEMI JOIN ${ends} USING (number)) _ado_runs
    ) _ado_firsts
) _ado_parts

-- name: legs
-- The legs for paths:unpacked: climb from both ends to their best ancestor. See shapes/cut/paths.py.
-- Every ancestor on the way gets its step first, so that the recursion reads no large table.
_ado_ways AS (
    SELECT _ado_first, _ado_last, ${sums} AS _ado_sums
    FROM (
        SELECT _ado_first, _ado_last, ${near} AS _ado_near
        FROM (${ends}) _ado_ends JOIN ${schema}.labels _ado_x ON _ado_x.number = greatest(_ado_first, _ado_last)
    ) _ado_later
    JOIN ${schema}.labels _ado_y ON _ado_y.number = least(_ado_first, _ado_last)
),
_ado_ancestors AS (
    SELECT _ado_is_last, _ado_level, _ado_end,
        unnest(range(_ado_shift + greatest(_ado_start, _ado_level - 1), _ado_shift + _ado_stop))::INTEGER AS _ado_number
    FROM (
        SELECT _ado_is_last, _ado_level, _ado_end, ${runs}
        FROM (
            SELECT list_position(_ado_sums, list_min(_ado_sums)) AS _ado_level, unnest([false, true]) AS _ado_is_last,
                unnest([_ado_first, _ado_last]) AS _ado_end
            FROM _ado_ways WHERE list_min(_ado_sums) < ${no_way}
        ) _ado_best
        JOIN ${schema}.labels _ado_x ON _ado_x.number = _ado_end
    ) _ado_runs
),
_ado_rests AS MATERIALIZED (
    SELECT _ado_is_last, _ado_number, _ado_number = _ado_end AS _ado_is_end, CASE
        WHEN ${directed} AND _ado_is_last THEN _ado_x.${in_distances}[_ado_level] ELSE _ado_x.distances[_ado_level]
    END::DOUBLE AS _ado_rest
    FROM _ado_ancestors JOIN ${schema}.labels _ado_x ON _ado_x.number = _ado_number
),
-- A step is what is left to the best ancestor, the vertex, and the middle of the arc that led there.
_ado_climbs(_ado_is_last, _ado_from, _ado_step) AS MATERIALIZED (
    SELECT _ado_low._ado_is_last, _ado_from, min({'rest': _ado_high._ado_rest, 'vertex': _ado_to, 'middle': _ado_middle})
        FILTER (_ado_weight + _ado_high._ado_rest <= _ado_low._ado_rest)
    FROM _ado_rests _ado_low
    JOIN (FROM (${arcs}) _ado_all WHERE _ado_to < _ado_from) _ado_arcs
        ON _ado_from = _ado_low._ado_number AND _ado_inward = (_ado_low._ado_is_last AND ${directed})
    -- An inner join would let DuckDB pair all the ancestors first.
    LEFT JOIN _ado_rests _ado_high ON _ado_high._ado_number = _ado_to AND _ado_high._ado_is_last = _ado_low._ado_is_last
    GROUP BY _ado_low._ado_is_last, _ado_from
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
