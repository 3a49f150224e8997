-- The features of a map. This runs in a database of its own.

-- name: streets
SELECT '{"type":"Feature","properties":'
    || to_json({'kind': 'street', 'edges': edges, 'distance': distance, 'nearest': nearest, 'stroke': stroke})::VARCHAR
    || ',"geometry":' || geometry || '}'
FROM streets
JOIN (SELECT line, list_sort(list_distinct(list(edge))) AS edges FROM links WHERE isfinite(weight) GROUP BY line) USING (line)
ORDER BY line ASC
