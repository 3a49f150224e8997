-- A macro finds tables in its caller's current database, so it first makes sure that they are this build's.
CASE
    WHEN EXISTS (FROM ${schema}.info _ado_info WHERE _ado_info.build_id = '${build_id}') THEN (${query})
    ELSE error('Oracle ${name} is not the one in the current database. Run USE on the database that holds it.')
END
