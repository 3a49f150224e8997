-- The macros that are stored with an oracle. A blank is filled by a section here, or in the shape's file.

-- name: scalar
CREATE MACRO ${main}.${name}_${question}(${parameters}) AS ${answer};

COMMENT ON MACRO ${main}.${name}_${question} IS '${summary} ${use}';

-- name: distance
CREATE MACRO ${main}.${name}_distance(u, v) AS ${answer};

-- It does not call the scalar, whose name could mean another database's.
CREATE MACRO ${main}.${name}_distance(u, v) AS TABLE FROM (SELECT ${answer}) _ado_answer(distance);

COMMENT ON MACRO ${main}.${name}_distance IS '${summary} ${use}';
COMMENT ON MACRO TABLE ${main}.${name}_distance IS 'The distance from u to v as one row, for lateral joins. ${use}';

-- name: signpost
-- An idle macro around each hook. Where an oracle's database is not in use, DuckDB's error quotes this name.
"0_ado: Run USE on the database that holds this oracle"

-- name: use
If the database is attached, run USE on it first.

-- name: guard
-- A macro finds tables in its caller's current database, so it first makes sure that they are this build's.
-- A failing cast stands in for error(), which is volatile, and so would bar the macro from a window's ORDER BY.
CAST(CASE
    WHEN EXISTS (FROM ${schema}.info _ado_info WHERE _ado_info.build_id = ${build_id}) THEN 'true'
    ELSE 'Oracle ' || ${name} || ' is not the one in the current database. Run USE on the database that holds it.'
END AS BOOLEAN)

-- name: pair
-- One row if both ids are known. DuckDB pastes a macro's arguments in, so they stand first,
-- where no table of ours is in scope yet to capture the caller's column names.
-- The idle WHERE makes an error of an argument such as lead(x) OVER () or count(*), which would bind in here.
(SELECT ${u}, ${v} WHERE true OR u IS NULL OR v IS NULL) _ado_pair(_ado_u_id, _ado_v_id)
JOIN ${schema}.vertices _ado_u ON _ado_u.vertex = _ado_pair._ado_u_id
JOIN ${schema}.vertices _ado_v ON _ado_v.vertex = _ado_pair._ado_v_id

-- name: vertex
-- One row if the id is known; see `pair`.
(SELECT ${v} WHERE true OR v IS NULL) _ado_one(_ado_v_id)
JOIN ${schema}.vertices _ado_v ON _ado_v.vertex = _ado_one._ado_v_id
JOIN ${sources} _ado_a ON _ado_a.number = _ado_v.number

-- name: refusal
-- The prefix _ado_ marks a macro as ours.
(SELECT error(${message}) AS _ado_refusal)

-- name: needs_python
SELECT CAST(error('${name}_${question} needs a connection from ado_duck.connect, ado_duck.register or ado-duck sql.') AS DOUBLE)

-- name: restricted_distance
-- No row, and so NULL, unless one end is a source. The inner query is the shape's own, between the stand-ins.
SELECT _ado_a.detour + _ado_b.detour + coalesce((${inner}), 'Infinity'::DOUBLE)
FROM ${pair}
JOIN ${sources} _ado_a ON _ado_a.number = _ado_u.number
JOIN ${sources} _ado_b ON _ado_b.number = _ado_v.number
WHERE _ado_a.is_source OR _ado_b.is_source

-- name: stand_ins
(SELECT _ado_a.stand_in AS number) _ado_u CROSS JOIN (SELECT _ado_b.stand_in AS number) _ado_v

-- name: sources
${schema}.sources

-- name: everyone
-- What the table sources would hold for an oracle that is not restricted.
(SELECT number, true AS is_source, number AS stand_in, 0::DOUBLE AS detour FROM ${schema}.vertices)

-- name: oracles
-- Stored anew whenever an oracle comes or goes.
CREATE OR REPLACE MACRO ${main}.ado_oracles() AS TABLE
FROM (${listing}) _ado_oracles;

COMMENT ON MACRO TABLE ${main}.ado_oracles IS 'A row for each oracle in this database. ${use}';
