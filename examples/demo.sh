#!/bin/sh
# The job of docs/tutorial.md: nearest depots in a generated town, before and after a bridge closes.
# It writes into the current folder, which must have no town.duckdb yet. `make demo` runs it in build/demo.
set -e

echo "# Building an oracle of a generated town, by car"
python "$(dirname "$0")/make_town.py"
ado-duck sql town.duckdb "
    CREATE TABLE customers AS FROM 'customers.csv';
    CREATE TABLE depots AS FROM 'depots.csv';
    SELECT method, stretch, directed, vertices, edges FROM ado_build('town.osm', profile := 'car')"

echo "# Each customer's nearest depot"
ado-duck sql town.duckdb "
    CREATE TABLE usual AS
    SELECT source AS customer, target AS depot, distance AS seconds
    FROM ado_nearest('customers', 'depots', direction := 'in');

    SELECT depot, count(*) AS customers, round(avg(seconds)) AS mean_seconds, round(max(seconds)) AS longest
    FROM usual GROUP BY depot ORDER BY depot"
ado-duck map town.duckdb depots usual.png --route-to 3.00443,56.00329

echo "# Closing the Old Bridge"
ado-duck sql town.duckdb "UPDATE ado_streets SET closed = true WHERE name = 'Old Bridge'"
ado-duck refresh town.duckdb

echo "# Who waits longer, and by how many seconds"
ado-duck sql town.duckdb "
    SELECT usual.depot AS usual_depot, today.target AS depot_today, count(*) AS customers,
        round(avg(today.distance - usual.seconds)) AS mean_delay
    FROM usual JOIN ado_nearest('customers', 'depots', direction := 'in') today ON today.source = usual.customer
    WHERE today.distance > usual.seconds + 1
    GROUP BY ALL ORDER BY ALL"
ado-duck map town.duckdb depots closed.png --route-to 3.00443,56.00329

echo "# The pictures usual.png and closed.png are in $PWD."
echo "# Like those of every .osm file they credit OpenStreetMap, but this town is not its data."
