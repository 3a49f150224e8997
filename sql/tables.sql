-- The tables of an oracle, besides those of its shape. docs/format.md describes them.

-- name: common
CREATE SCHEMA IF NOT EXISTS ${schema};

CREATE TABLE ${schema}.info (
    name VARCHAR,
    method VARCHAR,
    stretch DOUBLE,
    k INTEGER,
    directed BOOLEAN,
    sources BIGINT,
    restriction VARCHAR,
    spanner DOUBLE,
    vertices BIGINT,
    edges BIGINT,
    entries BIGINT,
    input VARCHAR,
    source_column VARCHAR,
    target_column VARCHAR,
    weight_column VARCHAR,
    id_type VARCHAR,
    seed BIGINT,
    built_at TIMESTAMP,
    build_seconds DOUBLE,
    format_version INTEGER,
    reverse_weight_column VARCHAR,
    weighted BOOLEAN,
    shape VARCHAR,
    build_id VARCHAR,
    paths VARCHAR,
    qualified_input VARCHAR,
    options VARCHAR,
    credit VARCHAR,
    edge_type VARCHAR,
    along_column VARCHAR,
    line_column VARCHAR,
    has_coordinates BOOLEAN,
    compact BOOLEAN
);

CREATE TABLE ${schema}.vertices (number INTEGER, vertex ${id_type});

CREATE TABLE ${schema}.edges (source ${id_type}, target ${id_type}, weight DOUBLE);

CREATE TABLE ${schema}.shortcuts (source INTEGER, target INTEGER, weight DOUBLE, middle INTEGER);

CREATE TABLE ${schema}.checksums (table_name VARCHAR, column_name VARCHAR, checksum BIGINT);

-- name: sources
CREATE TABLE ${schema}.sources (number INTEGER, is_source BOOLEAN, stand_in INTEGER, detour DOUBLE);

-- name: links
CREATE TABLE ${schema}.links (
    number INTEGER, source INTEGER, target INTEGER, weight DOUBLE, along DOUBLE, edge ${edge_type},
    line INTEGER, is_backward BOOLEAN, is_best BOOLEAN, is_connector BOOLEAN, fingerprint BIGINT
);

-- name: positions
CREATE TABLE ${schema}.positions (number INTEGER, lon DOUBLE, lat DOUBLE, junction INTEGER);

-- name: lines
CREATE TABLE ${schema}.lines (number INTEGER, lons DOUBLE[], lats DOUBLE[], first_end INTEGER, last_end INTEGER);

-- name: segments
CREATE TABLE ${schema}.segments (number INTEGER, ball INTEGER, line INTEGER, corner INTEGER, part INTEGER, parts INTEGER);

-- name: balls
CREATE TABLE ${schema}.balls (
    number INTEGER, parent INTEGER, x DOUBLE, y DOUBLE, z DOUBLE, radius DOUBLE, centre INTEGER, slack DOUBLE
);
