-- A table function of a graph. Ids come back from Python as text, and are cast to their own type.
CREATE OR REPLACE TEMP MACRO ado_${name}(edges, ${parameters}) AS TABLE
SELECT ${columns}
FROM (
    SELECT _ado_id, unnest(_ado_result.value) AS _ado_row
    FROM (
        SELECT _ado_id, _ado_${name}_${token}(typeof(_ado_id), ${tables}, {${options}}) AS _ado_result
        FROM (SELECT _ado_null_id(edges, vertices, source, target, weight) AS _ado_id)
    )
    WHERE CASE WHEN _ado_result.error IS NULL THEN true ELSE error(_ado_result.error) END
);
