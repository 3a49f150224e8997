-- The scripts of `ado-duck shell`. Lines that start with a dot are the shell's own commands.

-- name: calls
-- They only describe a call, for `run` to make.
CREATE OR REPLACE TEMP MACRO ado_build(edges, ${parameters}) AS {'function': 'build', 'edges': edges::VARCHAR, ${options}};
CREATE OR REPLACE TEMP MACRO ado_refresh(name := NULL, edges := NULL) AS {'function': 'refresh', 'name': name, 'edges': edges::VARCHAR};
CREATE OR REPLACE TEMP MACRO ado_drop(name) AS {'function': 'drop', 'name': coalesce(name::VARCHAR, '')};

CREATE OR REPLACE TEMP MACRO _ado_two_lines(_ado_function) AS TABLE SELECT error(concat(
    'In this shell that takes two lines:', chr(10), 'SET VARIABLE ado = ', _ado_function, '(...);', chr(10), ${line}
));
CREATE OR REPLACE TEMP MACRO ado_build(edges, ${parameters}) AS TABLE FROM _ado_two_lines('ado_build');
CREATE OR REPLACE TEMP MACRO ado_refresh(name := NULL, edges := NULL) AS TABLE FROM _ado_two_lines('ado_refresh');
CREATE OR REPLACE TEMP MACRO ado_drop(name) AS TABLE FROM _ado_two_lines('ado_drop');

-- name: run
-- The variable is reset, so that a mistyped call is not followed by the one before it.
-- An error or Ctrl-C can end the script anywhere, so it starts by clearing what the last run has left.
DETACH DATABASE IF EXISTS _ado_work;
${step} clean
SET VARIABLE _ado_transaction = current_transaction_id();
SET VARIABLE _ado_infos = (
    SELECT string_agg(
        format('SELECT *, ''{}'' AS _ado_schema FROM "{}".info', lower(schema_name), schema_name), ' UNION ALL BY NAME '
    )
    FROM duckdb_columns()
    WHERE lower(database_name) = lower(current_database()) AND regexp_full_match(lower(schema_name), '\w+_oracle')
        AND lower(table_name) = 'info' AND lower(column_name) = 'build_id'
);
COPY (
    SELECT
        getvariable('ado') AS "call",
        ${scope} AS scope,
        (SELECT list([database_name, schema_name]) FROM duckdb_schemas() WHERE database_name NOT IN ('system', 'temp')) AS schemas,
        (SELECT list(_ado_object) FROM (${objects}) _ado_object) AS objects,
        (SELECT list(_ado_info) FROM query(coalesce(getvariable('_ado_infos'), 'SELECT 1 AS one LIMIT 0')) _ado_info) AS infos,
        {
            'threads': current_setting('threads'),
            'memory_limit': current_setting('memory_limit'),
            'search_path': current_setting('search_path'),
            'home_directory': current_setting('home_directory'),
            'file_search_path': current_setting('file_search_path'),
            'allowed_directories': current_setting('allowed_directories'),
            'allowed_paths': current_setting('allowed_paths'),
            'enable_external_access': current_setting('enable_external_access')
        } AS settings,
        EXISTS (FROM duckdb_databases() WHERE lower(database_name) = lower(current_database()) AND readonly) AS is_read_only,
        getvariable('_ado_transaction') = current_transaction_id() AS is_in_transaction
) TO ${request} (FORMAT json);
RESET VARIABLE ado;
RESET VARIABLE _ado_infos;
RESET VARIABLE _ado_transaction;
${step} prepare
.read ${copy}
DETACH DATABASE IF EXISTS _ado_work;
${step} call
.read ${apply}
DETACH DATABASE IF EXISTS _ado_work;
${step} clean
${surveying}

-- name: importing
ATTACH ${file} AS _ado_work;
IMPORT DATABASE ${folder};

-- name: failing
-- A SELECT would print its header too.
SET VARIABLE _ado_failed = error(${message});

-- name: objects
-- Of the current database. A macro's marks are what db/storage/claims.py looks for in it.
SELECT DISTINCT kind, schema_name AS "schema", name, number, marks, comment
FROM (
    SELECT database_name, 'SCHEMA' AS kind, schema_name, NULL AS name, oid AS number, []::VARCHAR[] AS marks, NULL AS comment
    FROM duckdb_schemas()
    UNION ALL SELECT database_name, 'TABLE', schema_name, table_name, table_oid, [], comment FROM duckdb_tables()
    UNION ALL SELECT database_name, 'VIEW', schema_name, view_name, view_oid, [], NULL FROM duckdb_views() WHERE NOT internal
    UNION ALL SELECT database_name, 'SEQUENCE', schema_name, sequence_name, sequence_oid, [], NULL FROM duckdb_sequences()
    UNION ALL SELECT database_name, 'TYPE', schema_name, type_name, type_oid, [], NULL FROM duckdb_types() WHERE NOT internal
    UNION ALL
    SELECT database_name, CASE WHEN function_type = 'macro' THEN 'MACRO' ELSE 'MACRO TABLE' END, schema_name,
        function_name, function_oid,
        [
            min(regexp_extract(lower(macro_definition), '_ado_')),
            min(regexp_extract(lower(macro_definition), '0_ado_route|_ado_refusal')),
            max(regexp_extract(macro_definition, '''([0-9a-f]{32})''', 1))
        ],
        NULL
    FROM duckdb_functions() WHERE NOT internal AND macro_definition IS NOT NULL
    GROUP BY ALL
) _ado_objects
WHERE lower(database_name) = lower(current_database())
