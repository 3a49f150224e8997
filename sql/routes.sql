-- The stored <name>_route, _along and _line, which each end the query of a path (paths.sql).

-- name: macro
CREATE MACRO ${main}.${name}_route(u, v) AS TABLE
SELECT _ado_step['seq'] AS seq, CAST(_ado_step['source${id_field}'] AS ${id_type}) AS source,
    CAST(_ado_step['target${id_field}'] AS ${id_type}) AS target, CAST(_ado_step['edge${edge_field}'] AS ${edge_type}) AS edge,
    _ado_step['weight'] AS weight, _ado_step['distance'] AS distance
FROM (SELECT unnest(${answer})) _ado_steps(_ado_step);

COMMENT ON MACRO TABLE ${main}.${name}_route IS '${summary} ${use}';

-- name: steps
-- Each vertex of the path in _ado_found, and as _ado_link what leads on from it.
(
    SELECT unnest(_ado_path) AS _ado_tail, unnest(_ado_path[2:]) AS _ado_head, generate_subscripts(_ado_path, 1) AS _ado_i
    FROM _ado_found
) _ado_numbers
LEFT JOIN (${taken}) _ado_link ON _ado_link.source = _ado_tail AND _ado_link.target = _ado_head

-- name: best_links
FROM ${schema}.links _ado_all WHERE _ado_all.is_best

-- name: plain_edges
SELECT _ado_from AS source, _ado_to AS target, _ado_weight AS weight, NULL::BIGINT AS edge, false AS is_connector
FROM (${arcs}) _ado_all WHERE _ado_middle < 0 AND NOT _ado_inward

-- name: route
SELECT list(_ado_row ORDER BY _ado_i ASC)
FROM (
    SELECT _ado_i, {
        'seq': row_number() OVER (ORDER BY _ado_i ASC),
        'source${id_field}': _ado_x.vertex, 'target${id_field}': _ado_y.vertex, 'edge${edge_field}': _ado_link.edge,
        'weight': _ado_link.weight, 'distance': sum(_ado_link.weight) OVER (ORDER BY _ado_i ASC)
    } AS _ado_row
    FROM ${steps}
    JOIN ${schema}.vertices _ado_x ON _ado_x.number = _ado_tail
    JOIN ${schema}.vertices _ado_y ON _ado_y.number = _ado_head
    WHERE NOT _ado_link.is_connector
) _ado_rows

-- name: along
SELECT sum(coalesce(_ado_link.along, 0)) FROM ${steps}

-- name: line
SELECT 'LINESTRING (' || arg_min(_ado_start, _ado_i) || ', '
    || coalesce(string_agg(_ado_onward, ', ' ORDER BY _ado_i ASC), any_value(_ado_start)) || ')'
FROM (
    SELECT _ado_i, _ado_at.lon::VARCHAR || ' ' || _ado_at.lat::VARCHAR AS _ado_start, list_aggregate(list_transform(
        (CASE WHEN _ado_link.is_backward THEN list_reverse(list_zip(_ado_line.lons, _ado_line.lats))
            ELSE list_zip(_ado_line.lons, _ado_line.lats) END)[2:],
        lambda _ado_two: _ado_two[1]::VARCHAR || ' ' || _ado_two[2]::VARCHAR
    ), 'string_agg', ', ') AS _ado_onward
    FROM ${steps}
    JOIN ${schema}.positions _ado_at ON _ado_at.number = _ado_tail
    LEFT JOIN ${schema}.lines _ado_line ON _ado_line.number = _ado_link.line
) _ado_texts
