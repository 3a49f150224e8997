-- The temporary macros of a registered connection.

-- name: calls
-- They call Python functions named after the connection,
-- because such functions belong to the whole database but die with the connection that made them.

-- Marks the connection as registered. Listing sequences is far quicker than listing macros.
CREATE TEMP SEQUENCE _ado_session_${token};

-- Python starts a task, and the query then polls it, and between two polls DuckDB can be interrupted.
-- Tasks.is_waiter says why two queries start polling. An error comes back as a value, which spares the user a traceback.
CREATE OR REPLACE TEMP MACRO _ado_outcome(_ado_start, _ado_row_type) AS TABLE
WITH _ado_task AS MATERIALIZED (SELECT _ado_start AS _ado_number)
SELECT unnest(struct_extract(_ado_state.rows, _ado_row_type), max_depth := 2)
FROM (
    SELECT any_value(_ado_state) AS _ado_state FROM ((${first}) UNION ALL (${second})) WHERE _ado_state.is_done
)
WHERE CASE WHEN _ado_state.error IS NULL THEN true ELSE error(_ado_state.error) END;

-- The inputs' rows are handed over, because Python's cursor cannot see the caller's CTEs and temporary tables.
CREATE OR REPLACE TEMP MACRO ado_build(edges, ${parameters}) AS TABLE
FROM _ado_outcome(_ado_build_${token}(
    current_query_id(),
    current_database(),
    (FROM query(_ado_capture_${token}(_ado_located(edges), ${memory}, coordinates IS NOT NULL))),
    ${scope},
    ${options}
), 'build');

CREATE OR REPLACE TEMP MACRO ado_refresh(name := 'ado', edges := NULL) AS TABLE
FROM _ado_outcome(_ado_refresh_${token}(
    current_query_id(),
    current_database(),
    name::VARCHAR,
    edges::VARCHAR,
    (FROM query(_ado_capture_again_${token}(
        _ado_located(edges), current_setting('memory_limit'), _ado_input_${token}(current_database(), name::VARCHAR)
    ))),
    ${scope}
), 'refresh');

CREATE OR REPLACE TEMP MACRO ado_drop(name) AS TABLE
FROM _ado_outcome(_ado_drop_${token}(current_query_id(), current_database(), name::VARCHAR), 'drop');

CREATE OR REPLACE TEMP MACRO ado_upgrade(name := NULL) AS TABLE
FROM _ado_outcome(_ado_upgrade_${token}(current_query_id(), current_database(), name::VARCHAR), 'upgrade');

CREATE OR REPLACE TEMP MACRO ado_evaluate(name := 'ado', pairs := 10000, seed := 0) AS TABLE
FROM _ado_outcome(_ado_evaluate_${token}(current_query_id(), current_database(), name::VARCHAR, pairs, seed), 'evaluate');

CREATE OR REPLACE TEMP MACRO ado_verify(name := 'ado', edges := NULL) AS TABLE
FROM _ado_outcome(_ado_verify_${token}(
    current_query_id(),
    current_database(),
    name::VARCHAR,
    (FROM query(_ado_capture_${token}(_ado_located(edges), current_setting('memory_limit'), true)))
), 'verify');

CREATE OR REPLACE TEMP MACRO ado_oracles() AS TABLE FROM query(_ado_listing_${token}(current_database()));

COMMENT ON MACRO TABLE temp.main.ado_build IS 'Builds an oracle from a table or file of edges, in the current database.';
COMMENT ON MACRO TABLE temp.main.ado_refresh IS 'Reads the input of an oracle again, and brings the oracle up to date.';
COMMENT ON MACRO TABLE temp.main.ado_drop IS 'Removes the tables and macros of an oracle.';
COMMENT ON MACRO TABLE temp.main.ado_upgrade IS 'Stores one oracle, or all, in the current format. The answers stay.';
COMMENT ON MACRO TABLE temp.main.ado_evaluate IS 'Measures the real stretch of an oracle against exact searches.';
COMMENT ON MACRO TABLE temp.main.ado_verify IS 'Whether an oracle is intact, and its input unchanged.';
COMMENT ON MACRO TABLE temp.main.ado_oracles IS 'A row for each oracle in the current database.';

-- name: table_option
(FROM query(_ado_capture_${token}(_ado_located(${option}), ${memory}, ${has_geometries})))

-- name: polls
-- A waiter that is not needed gets NULL.
WITH RECURSIVE _ado_polls(_ado_state) AS (
    SELECT _ado_wait_${token}(_ado_number, ${waiter}) FROM _ado_task
    UNION ALL
    SELECT _ado_wait_${token}(_ado_state.task, ${waiter}) FROM _ado_polls WHERE NOT _ado_state.is_done
)
FROM _ado_polls

-- name: scope
-- What decides which table a name means. Only the caller's query knows all of it.
{
    'database': current_database(),
    'search_path': current_setting('search_path'),
    'query': coalesce(current_query(), ''),
    'tables': (
        SELECT coalesce(list(_ado_parts), []) FROM (
            SELECT [database_name, schema_name, table_name] AS _ado_parts FROM duckdb_tables()
            UNION ALL
            SELECT [database_name, schema_name, view_name] FROM duckdb_views() WHERE temporary OR NOT internal
        )
    )
}
