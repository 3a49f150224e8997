-- A question about two sets of ids. Both routes' queries read the three CTEs, which are part of the stored format.
CREATE MACRO ${main}.${name}_${question}(from_ids, to_ids${parameter}) AS TABLE
WITH _ado_sources AS (${from_ids}),
    _ado_targets AS (${to_ids}),
    _ado_limits(_ado_count, _ado_radius) AS (${limits})
FROM query("0_ado_route_sets"('${build_id}', '${question}', ${portable}));
