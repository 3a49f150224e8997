-- How well three fire stations cover a town, in the stock DuckDB shell. Build the oracle first:
--   python examples/nearest_depot.py town.duckdb
--   duckdb -readonly town.duckdb < examples/in_the_shell.sql

SELECT name, stretch, vertices, edges FROM ado_oracles();

CREATE TEMP TABLE stations AS SELECT unnest([2525, 2575, 7550]) AS junction;
CREATE TEMP VIEW everywhere AS SELECT id FROM junctions;

-- The junctions within two kilometres of each station.
SELECT source AS station, count(*) AS junctions
FROM ado_within('stations', 'everywhere', 2000)
GROUP BY station ORDER BY station;

-- The junction that is worst off, and the way there.
SELECT source AS junction, target AS station, distance AS metres, len(ado_path(target, source)) - 1 AS streets
FROM (FROM ado_nearest('everywhere', 'stations') ORDER BY distance DESC, source LIMIT 1);
