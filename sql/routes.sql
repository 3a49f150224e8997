-- On a registered connection these shadow the stored routes (functions.sql). DuckDB folds _ado_open and
-- _ado_sets while it plans the query, and never binds the portable argument.
CREATE OR REPLACE TEMP MACRO "0_ado_route"(_ado_build, _ado_from, _ado_to, _ado_portable) AS
_ado_lookup_${token}(_ado_open_${token}(_ado_build, false), _ado_from, _ado_to);

-- Its name in format 1.
CREATE OR REPLACE TEMP MACRO _ado_route(_ado_build, _ado_from, _ado_to, _ado_portable) AS
"0_ado_route"(_ado_build, _ado_from, _ado_to, NULL);

CREATE OR REPLACE TEMP MACRO "0_ado_route_path"(_ado_build, _ado_from, _ado_to, _ado_portable) AS
_ado_path_${token}(_ado_open_${token}(_ado_build, true), _ado_from, _ado_to);

CREATE OR REPLACE TEMP MACRO "0_ado_route_text_path"(_ado_build, _ado_from, _ado_to, _ado_portable) AS
_ado_text_path_${token}(_ado_open_${token}(_ado_build, true), _ado_from, _ado_to);

CREATE OR REPLACE TEMP MACRO "0_ado_route_sets"(_ado_build, _ado_question, _ado_portable) AS
_ado_sets_${token}(_ado_build, _ado_question);
