-- The temporary macros of a registered connection. They call Python functions named after the connection,
-- because such functions belong to the whole database but die with the connection that made them.

-- Marks the connection as registered. Listing sequences is far quicker than listing macros.
CREATE TEMP SEQUENCE _ado_session_${token};

-- DuckDB folds _ado_open while it plans the query, and never binds the portable argument.
CREATE OR REPLACE TEMP MACRO _ado_route(_ado_build, _ado_from, _ado_to, _ado_portable) AS
_ado_lookup_${token}(_ado_open_${token}(_ado_build), _ado_from, _ado_to);

CREATE OR REPLACE TEMP MACRO _ado_outcome(_ado_call) AS TABLE
SELECT unnest(_ado_result.oracle)
FROM (SELECT _ado_call AS _ado_result)
WHERE CASE WHEN _ado_result.error IS NULL THEN true ELSE error(_ado_result.error) END;

-- The inputs' rows are handed over, because Python's cursor cannot see the caller's CTEs and temporary tables.
CREATE OR REPLACE TEMP MACRO ado_build(edges, ${parameters}) AS TABLE
FROM _ado_outcome(_ado_build_${token}(
    current_database(),
    (FROM query(_ado_capture_${token}(edges::VARCHAR))),
    (FROM query(_ado_capture_${token}(vertices::VARCHAR))),
    (FROM query(_ado_capture_${token}(sources::VARCHAR))),
    {${options}}
));

CREATE OR REPLACE TEMP MACRO ado_drop(name) AS TABLE
SELECT #1 AS dropped FROM _ado_outcome(_ado_drop_${token}(current_database(), name::VARCHAR));

CREATE OR REPLACE TEMP MACRO ado_oracles() AS TABLE FROM query(_ado_listing_${token}(current_database()));
