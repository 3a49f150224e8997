-- The lookup over exported tables, in Spark's dialect. sqlglot makes the others.

-- name: lookup
-- Only left joins touch the pairs, so each row is read once and comes out once.
SELECT pairs.*, CASE
    WHEN (u.is_source OR v.is_source) AND u.vertex IS NOT NULL AND v.vertex IS NOT NULL
    THEN u.detour + v.detour + coalesce(${distance}, CAST('Infinity' AS DOUBLE))
END AS ${column}
FROM pairs
LEFT JOIN (${sources}) AS u ON u.vertex = ${source}
LEFT JOIN (${targets}) AS v ON v.vertex = ${target}
${last_join}

-- name: everyone
-- With the build's id in the plan, Spark cannot answer from what it cached for an earlier one.
SELECT '${build_id}' AS build_id, vertex, true AS is_source, number AS stand_in, 0 AS detour FROM vertices

-- name: restricted
SELECT '${build_id}' AS build_id, vertex, is_source, stand_in, detour
FROM vertices JOIN sources ON sources.number = vertices.number

-- name: labelled
-- The ends, with one more list of entries each.
SELECT ends.*, hubs AS ${side}_hubs, distances AS ${side}_distances
FROM (${ends}) AS ends JOIN ${table} ON ${table}.number = ends.stand_in

-- name: shared_hubs
array_min(transform(array_intersect(u.${near}_hubs, v.${far}_hubs), hub -> ${length}))

-- name: entry
element_at(${entries}_distances, CAST(array_position(${entries}_hubs, hub) AS INT))
