-- The macros stored with an oracle. A connection registered from Python shadows the routes.
-- EXPORT DATABASE lists macros by age, or in a reopened file by name, and IMPORT needs the routes first.
CREATE MACRO IF NOT EXISTS ${main}."0_ado_route"(_ado_build, _ado_from, _ado_to, _ado_portable) AS _ado_portable;
CREATE MACRO IF NOT EXISTS ${main}."0_ado_route_path"(_ado_build, _ado_from, _ado_to, _ado_portable) AS _ado_portable;
CREATE MACRO IF NOT EXISTS ${main}."0_ado_route_text_path"(_ado_build, _ado_from, _ado_to, _ado_portable) AS _ado_portable;
CREATE MACRO IF NOT EXISTS ${main}."0_ado_route_sets"(_ado_build, _ado_question, _ado_portable) AS _ado_portable;

CREATE MACRO ${main}.${name}_distance(u, v) AS ${distance};

-- It does not call the scalar, whose name could mean another database's.
CREATE MACRO ${main}.${name}_distance(u, v) AS TABLE FROM (SELECT ${distance}) _ado_answer(distance);

CREATE MACRO ${main}.${name}_label(v) AS ${label};

CREATE MACRO ${main}.${name}_path(u, v) AS ${path};
