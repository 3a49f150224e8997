-- The distinct ids in a one-column table, and their keys.
SELECT vertex, ${key} AS key
FROM (
    SELECT DISTINCT ${id} AS vertex
    FROM query_table(${table}) _ado_given(_ado_given_id)
    WHERE CASE
        WHEN len(struct_keys(_ado_given)) = 1 THEN true
        ELSE error(${table} || ' must have one column, of ids. Select it in a view or a CTE.')
    END
) _ado_ids
