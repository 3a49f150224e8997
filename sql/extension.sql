-- What turns the loadable extension on for one connection. extension/functions.c has the functions _ado_ext_*.

-- name: on
LOAD ${path};

CREATE OR REPLACE TEMP MACRO _ado_ext_oracles() AS TABLE
${oracles};

CREATE OR REPLACE TEMP MACRO _ado_ext_survey() AS (${survey});

CREATE OR REPLACE TEMP MACRO ado_extension() AS TABLE
SELECT database_name AS database, name, compiled, _ado_ext_bytes(build_id) AS bytes, _ado_ext_vectors() AS vectors
FROM _ado_ext_oracles() WHERE _ado_ext_survey()
ORDER BY database_name COLLATE "binary" ASC, name COLLATE "binary" ASC;

COMMENT ON MACRO TABLE temp.main.ado_extension IS 'Finds the oracles of all databases, and shows which the extension answers.';

-- The first table holds the oracle from now on, so the second can rely on a copy that it finds.
CREATE OR REPLACE TEMP MACRO _ado_ext_lookup(_ado_build, _ado_checked, _ado_from, _ado_to) AS _ado_ext_distance((
    SELECT least(_ado_held, _ado_loaded) FROM _ado_ext_hold(_ado_build), query(_ado_ext_loading(
        coalesce(_ado_build::VARCHAR, ''), coalesce(_ado_checked::BOOLEAN, false), current_setting('memory_limit')
    )) _ado_loading(_ado_loaded)
), _ado_from, _ado_to);

-- A CASE would still plan the stored query, so the choice is made by types, while the caller's query is bound.
-- The state is INTEGER if there is a copy, DATE if one can be made, and BOOLEAN for a build that is new.
CREATE OR REPLACE TEMP MACRO _ado_ext_choose
    (_ado_state INTEGER, _ado_varying, _ado_build, _ado_checked, _ado_from, _ado_to, _ado_otherwise) AS
        _ado_ext_lookup(_ado_build, _ado_checked, _ado_from, _ado_to),
    (_ado_state DATE, _ado_varying BIGINT, _ado_build, _ado_checked, _ado_from, _ado_to, _ado_otherwise) AS
        _ado_ext_lookup(_ado_build, _ado_checked, _ado_from, _ado_to),
    (_ado_state BOOLEAN, _ado_varying, _ado_build, _ado_checked, _ado_from, _ado_to, _ado_otherwise) AS
        CASE WHEN _ado_ext_survey() THEN _ado_otherwise END,
    (_ado_state, _ado_varying, _ado_build, _ado_checked, _ado_from, _ado_to, _ado_otherwise) AS _ado_otherwise;

${hooks}

${surveying}

-- name: hook
CREATE OR REPLACE TEMP MACRO ${hook}(_ado_build, _ado_from, _ado_to, _ado_portable) AS
CASE WHEN ${first} THEN _ado_ext_choose(
    (FROM query(_ado_ext_state(coalesce(_ado_build::VARCHAR, ''), lower(current_database())))),
    ${varying},
    _ado_build, ${has_checksums}, _ado_from, _ado_to, ${otherwise}
) END;

-- name: first
-- Always true, and never planned. As it tries the overloads, DuckDB 1.5 notes the stored query's outer columns at a
-- wrong depth, unless they are known already. A lateral join would then fail.
typeof((SELECT _ado_from IS NULL AND _ado_to IS NULL)) IS NOT NULL

-- name: varying
-- A BIGINT, or a DOUBLE if both ends are constants, for which no copy is made. Only if its part is a constant
-- does date_part's type depend on that part. Were this to change, a single pair would merely wait for the copy.
date_part(CASE
    WHEN typeof(date_part(CASE WHEN _ado_from IS NULL AND _ado_to IS NULL THEN 'year' ELSE 'year' END, DATE 'epoch'))
        = typeof(date_part(CASE WHEN _ado_from IS NULL AND _ado_to IS NULL THEN 'epoch' ELSE 'epoch' END, DATE 'epoch'))
    THEN 'year' ELSE 'epoch'
END, DATE 'epoch')

-- name: oracles
-- Tells the extension each build's name and shape, as a stored macro passes on only the build id.
SELECT database_name, name, build_id, _ado_ext_learn(
    build_id, name, macro, lower(database_name), lower(database_name) = lower(current_database())
) = 1 AS compiled
FROM (
    SELECT database_name, lower(function_name)[:-10] AS name, replace(lower(macro_definition), '"', '') AS macro,
        regexp_extract(macro, '_ado_route[(]''([0-9a-f]{32})''', 1) AS build_id
    FROM duckdb_functions() WHERE function_type = 'macro' AND ends_with(lower(function_name), '_distance')
) _ado_macros
WHERE build_id <> ''

-- name: survey
-- It also frees the copies of builds that are gone.
SELECT _ado_ext_keep(coalesce(string_agg(build_id || compiled, ' '), '')) = 1 FROM ${oracles}

-- name: surveying
-- The survey, without a result to print.
SET VARIABLE _ado_surveyed = _ado_ext_survey();
RESET VARIABLE _ado_surveyed;
