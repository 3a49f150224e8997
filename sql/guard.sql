-- A macro finds tables in its caller's current database, so it first makes sure that they are this build's.
-- A failing cast stands in for error(), which is volatile, and so would bar the macro from a window's ORDER BY.
CAST(CASE
    WHEN EXISTS (FROM ${schema}.info _ado_info WHERE _ado_info.build_id = ${build_id}) THEN 'true'
    ELSE 'Oracle ' || ${name} || ' is not the one in the current database. Run USE on the database that holds it.'
END AS BOOLEAN)
