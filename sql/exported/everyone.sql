-- With the build's id in the plan, Spark cannot answer from what it cached for an earlier one.
SELECT '${build_id}' AS build_id, vertex, true AS is_source, number AS stand_in, 0 AS detour FROM vertices
