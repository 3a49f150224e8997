SELECT '${build_id}' AS build_id, vertex, is_source, stand_in, detour
FROM vertices JOIN sources ON sources.number = vertices.number
