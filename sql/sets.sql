-- <name>_matrix, _nearest and _within: the stored macro, each question's parts, and the compiled query.

-- name: macro
-- A question about two sets. Both engines' queries read the CTEs, which are part of the stored format.
CREATE MACRO ${main}.${name}_${question}(
    from_ids, to_ids${parameter}, direction := 'out', from_column := NULL, to_column := NULL, max_metres := ${max_metres}
) AS TABLE
WITH ${from_ids},
    ${to_ids},
    _ado_limits(_ado_count, _ado_radius) AS (${limits}),
    _ado_farthest AS (SELECT CAST(max_metres AS DOUBLE))
FROM query(CASE
    WHEN lower(direction::VARCHAR) IN ('out', 'in')
    THEN ${signpost}("0_ado_route_sets"('${build_id}', '${question}${words} ' || lower(direction::VARCHAR), ${portable}))
    ELSE error('direction must be ''out'' or ''in'', not ' || coalesce(direction::VARCHAR, 'NULL') || '.')
END);

COMMENT ON MACRO TABLE ${main}.${name}_${question} IS '${summary} from_ids and to_ids are lists, or name tables. ${use}';

-- name: by_direction
CASE WHEN lower(direction::VARCHAR) = 'in' THEN ${inward} ELSE ${outward} END

-- name: set
-- Two CTEs for one argument. The key of struct_extract is worked out while the query is bound, and so chooses a type.
_ado_listed_${side} AS (
    SELECT unnest(struct_extract(
        {'list': ${table}, 'none': []::INTEGER[]},
        CASE WHEN typeof(${table}) LIKE '%]' AND typeof(${table}) NOT LIKE '%NULL%' THEN 'list' ELSE 'none' END
    )) AS _ado_listed
),
_ado_${side} AS (${members})

-- name: rows
(
    SELECT *, #1 AS _ado_first, NULL::VARCHAR AS _ado_none
    FROM query_table(CASE WHEN typeof(${table}) LIKE '%]' THEN '_ado_listed_${side}' ELSE ${table}::VARCHAR END)
) _ado_given

-- name: ids
-- The distinct ids in a column, and their keys.
SELECT vertex, ${key} AS key
FROM (
    SELECT DISTINCT ${id} AS vertex
    FROM (
        SELECT struct_extract(_ado_given, coalesce(${column}, '_ado_first')) AS _ado_given_id
        FROM ${rows}
        WHERE ${has_ids}
    ) _ado_column
) _ado_ids

-- name: has_ids
CASE
    WHEN len(struct_keys(_ado_given)) = 3 OR ${column} IS NOT NULL THEN true
    ELSE error(${table}::VARCHAR || ' must have one column, of ids, or ${column} must name one. ' || ${about_points})
END

-- name: ids_or_points
-- For an oracle with coordinates. `id` is what comes back; `vertex` and `key` are NULL for a point.
SELECT id, vertex, ${key} AS key, is_point, lon, lat
FROM (
    SELECT DISTINCT
        struct_extract({'vertex': ${id}, 'text': CAST(_ado_given_id AS VARCHAR) COLLATE "binary", 'own': _ado_given_id}, CASE
            WHEN typeof(_ado_kind) <> 'BOOLEAN' THEN 'vertex' WHEN typeof(_ado_given_id) = 'VARCHAR' THEN 'text' ELSE 'own'
        END) AS id,
        CASE WHEN typeof(_ado_kind) <> 'BOOLEAN' THEN ${id} END AS vertex,
        typeof(_ado_kind) = 'BOOLEAN' AS is_point,
        coalesce(_ado_lon, CAST(nullif(regexp_extract(_ado_shape, ${point}, 1), '') AS DOUBLE)) AS lon,
        coalesce(_ado_lat, CAST(nullif(regexp_extract(_ado_shape, ${point}, 2), '') AS DOUBLE)) AS lat
    FROM (
        SELECT
            struct_extract({'point': true, 'id': 0}, CASE WHEN ${is_point} THEN 'point' ELSE 'id' END) AS _ado_kind,
            struct_extract(_ado_given, coalesce(${column}, ${id_column}, '_ado_first')) AS _ado_given_id,
            CAST(struct_extract(_ado_given, coalesce(${lon_column}, '_ado_none')) AS DOUBLE) AS _ado_lon,
            CAST(struct_extract(_ado_given, coalesce(${lat_column}, '_ado_none')) AS DOUBLE) AS _ado_lat,
            CAST(struct_extract(_ado_given, coalesce(${shape_column}, '_ado_none')) AS VARCHAR) AS _ado_shape
        FROM ${rows}
        WHERE CASE
            WHEN NOT (${is_point}) THEN ${has_ids}
            WHEN coalesce(${column}, ${id_column}) IS NOT NULL OR NOT regexp_matches(${fields}, ${starts_with_place}) THEN true
            ELSE error(${table}::VARCHAR || ' has no column id. Add one, or set ${column} to the column of the points'' ids.')
        END
    ) _ado_columns
    WHERE CASE
        WHEN _ado_shape IS NULL OR regexp_matches(_ado_shape, ${point}) THEN true
        ELSE error(${table}::VARCHAR || ' has a geometry that is no point: ' || left(_ado_shape, 60) || '. Give points, as GEOMETRY or WKT.')
    END
) _ado_members
QUALIFY CASE
    WHEN NOT is_point THEN true
    WHEN id IS NULL THEN error(${table}::VARCHAR || ' has a point without an id. Give each one.')
    WHEN count(*) OVER (PARTITION BY id) = 1 THEN true
    ELSE error(${table}::VARCHAR || ' has different points with the id ' || id::VARCHAR || '. Give each an id of its own.')
END

-- name: fields
-- The columns of _ado_given as ", name TYPE".
', ' || substr(typeof(_ado_given), 8)

-- name: column_like
nullif(replace(trim(regexp_extract(${fields}, ${pattern}, 1), '"'), '""', '"'), '')

-- name: portable
-- The blank `between` gives the shape's answers, by vertex numbers, from _ado_from to _ado_to.
WITH _ado_from AS (
    SELECT _ado_a.*, vertex FROM _ado_sources JOIN ${schema}.vertices USING (vertex) JOIN ${sources} _ado_a USING (number)
),
_ado_to AS (
    SELECT _ado_b.*, vertex FROM _ado_targets JOIN ${schema}.vertices USING (vertex) JOIN ${sources} _ado_b USING (number)
),
_ado_answers AS (
    SELECT _ado_a.vertex AS source, _ado_b.vertex AS target, _ado_a.detour + _ado_b.detour + _ado_between.distance AS distance
    FROM (${between}) _ado_between(source, target, distance)
    JOIN _ado_from _ado_a ON _ado_a.number = _ado_between.source
    JOIN _ado_to _ado_b ON _ado_b.number = _ado_between.target
    WHERE (_ado_a.is_source OR _ado_b.is_source) AND ${guard}
)
${question}

-- name: by_hub
-- Join the two sets' entries on the hub. `kept_in` and `kept_out` give those that can matter.
WITH _ado_all_out AS (${out}), _ado_all_in AS (${in}), _ado_in AS (${kept_in}), _ado_out AS (${kept_out})
SELECT _ado_out.number, _ado_in.number, min(${length}) FROM _ado_out JOIN _ado_in USING (hub) ${condition} GROUP BY ALL

-- name: by_pair
SELECT _ado_a.number, _ado_b.number, (${inner}) FROM _ado_from _ado_a, _ado_to _ado_b

-- name: matrix
FROM _ado_answers WHERE distance < 'Infinity'::DOUBLE

-- name: matrix_limits
SELECT NULL::BIGINT, NULL::DOUBLE

-- name: nearest
SELECT *, row_number() OVER (PARTITION BY source ORDER BY distance ASC, target ASC) AS rank
FROM _ado_answers
WHERE distance < 'Infinity'::DOUBLE
QUALIFY rank <= (SELECT _ado_count FROM _ado_limits)

-- name: nearest_limits
SELECT
    CASE
        WHEN k::DOUBLE >= 1 AND k::DOUBLE = floor(k::DOUBLE) AND NOT isnan(k::DOUBLE) THEN least(k::DOUBLE, 2e9)::BIGINT
        ELSE error('k must be a whole number from 1 up, not ' || coalesce(k::VARCHAR, 'NULL') || '.')
    END,
    'Infinity'::DOUBLE

-- name: nearest_entries
-- At each hub only the k nearest targets matter, and those that rounding may tie with them.
SELECT *, coalesce(
    nth_value(distance, (SELECT _ado_count FROM _ado_limits)) OVER (
        PARTITION BY hub, is_source, detour ORDER BY distance ASC ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING
    ) * (1 + 1e-15) + 1e-15 * (detour + (SELECT max(distance + detour) FROM _ado_all_out WHERE isfinite(detour))),
    'Infinity'::DOUBLE
) AS _ado_kth
FROM _ado_all_in
QUALIFY distance <= _ado_kth

-- name: within
FROM _ado_answers WHERE distance < 'Infinity'::DOUBLE AND distance <= (SELECT _ado_radius FROM _ado_limits)

-- name: within_limits
SELECT
    NULL::BIGINT,
    CASE
        WHEN radius::DOUBLE >= 0 AND NOT isnan(radius::DOUBLE) THEN radius::DOUBLE
        ELSE error('radius must be a number from 0 up, not ' || coalesce(radius::VARCHAR, 'NULL') || '.')
    END

-- name: within_entries
-- Without the grouping, DuckDB may filter only after the join.
SELECT * FROM ${entries} WHERE distance <= (SELECT _ado_radius FROM _ado_limits) GROUP BY ALL

-- name: compiled
-- Python indexes the targets once, and then gets each source with each block of them.
WITH ${snapped}
_ado_places AS MATERIALIZED (
    SELECT vertex, key, row_number() OVER (ORDER BY vertex ASC) - 1 AS place FROM ${targets} WHERE vertex IS NOT NULL
),
_ado_index AS MATERIALIZED (
    SELECT _ado_index_${token}(
        _ado_open_${token}(${build_id}, ''), current_query_id(),
        (SELECT list(key) FROM ${sources}), (SELECT count(*) FROM ${targets}),
        (SELECT list(key ORDER BY place ASC) FROM _ado_places), ${width}, _ado_count, _ado_radius, ${inward}
    ) AS _ado_handle
    FROM _ado_limits
),
_ado_blocks AS (SELECT place // ${width} AS block, list(vertex ORDER BY place ASC) AS targets FROM _ado_places GROUP BY ALL),
_ado_asked AS NOT MATERIALIZED (${asked})
${question}

-- name: in_any_order
SELECT vertex AS source, key, block, targets, (FROM _ado_index) AS handle FROM ${sources}, _ado_blocks

-- name: source_by_source
-- So that one search serves all of a source's blocks.
SELECT source, key, block, (SELECT list(targets ORDER BY block ASC) FROM _ado_blocks)[block + 1] AS targets, handle
FROM (
    SELECT vertex AS source, key, (FROM _ado_index) AS handle, unnest(range((SELECT count(*) FROM _ado_blocks))) AS block
    FROM ${sources}
)

-- name: compiled_matrix
FROM (
    SELECT source, unnest(targets) AS target, unnest(_ado_rows_${token}(handle, key, block)) AS distance FROM _ado_asked
)
WHERE distance < 'Infinity'::DOUBLE

-- name: compiled_nearest
SELECT source, vertex AS target, found.distance, found.rank FROM ${closest}

-- name: compiled_within
SELECT source, vertex AS target, found.distance FROM ${closest}

-- name: closest
(SELECT source, unnest(_ado_closest_${token}(handle, key, block)) AS found FROM _ado_asked)
JOIN _ado_places ON place = found.place
