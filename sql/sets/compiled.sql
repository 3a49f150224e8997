-- Python indexes the targets once, and then gets each source with each block of them.
WITH _ado_places AS MATERIALIZED (
    SELECT vertex, key, row_number() OVER (ORDER BY vertex) - 1 AS place FROM _ado_targets WHERE vertex IS NOT NULL
),
_ado_index AS MATERIALIZED (
    SELECT _ado_index_${token}(
        _ado_open_${token}(${build_id}, false), current_query_id(), (SELECT list(key ORDER BY place) FROM _ado_places), ${width}, _ado_count, _ado_radius
    ) AS _ado_handle
    FROM _ado_limits
),
_ado_asked AS NOT MATERIALIZED (
    SELECT vertex AS source, key, block, targets, (FROM _ado_index) AS handle
    FROM _ado_sources, (SELECT place // ${width} AS block, list(vertex ORDER BY place) AS targets FROM _ado_places GROUP BY ALL)
)
${question}
