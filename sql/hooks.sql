-- The hooks, as they are stored and as a registered connection shadows them. See db/macros/hooks.py.

-- name: stored
CREATE MACRO IF NOT EXISTS ${main}."${hook}"(_ado_build, ${parameters}, _ado_portable) AS _ado_portable;

-- name: stored_shared
CREATE MACRO IF NOT EXISTS ${main}.${signpost}(_ado_answer) AS _ado_answer;
CREATE MACRO IF NOT EXISTS ${main}."0_ado_route_sets"(_ado_build, _ado_question, _ado_portable) AS _ado_portable;

-- name: compiled
CREATE OR REPLACE TEMP MACRO "${hook}"(_ado_build, ${parameters}, _ado_portable) AS ${call};

-- name: python_call
-- DuckDB folds _ado_open while it plans the query, as it does _ado_sets below.
${function}(_ado_open_${token}(_ado_build, '${tables}'), ${parameters})

-- name: compiled_shared
CREATE OR REPLACE TEMP MACRO ${signpost}(_ado_answer) AS _ado_answer;

CREATE OR REPLACE TEMP MACRO "0_ado_route_sets"(_ado_build, _ado_question, _ado_portable) AS
_ado_sets_${token}(_ado_build, _ado_question);

-- The hook for distances had this name in format 1.
CREATE OR REPLACE TEMP MACRO _ado_route(_ado_build, _ado_from, _ado_to, _ado_portable) AS
"0_ado_route"(_ado_build, _ado_from, _ado_to, NULL);
