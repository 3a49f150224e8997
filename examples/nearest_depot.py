"""Find each customer's nearest depot by road, in a generated town that a river cuts in two.

Name a new file as the argument to keep the database.
"""

import sys

import ado_duck

con = ado_duck.connect(*sys.argv[1:2])
con.execute("""
    -- A 100 x 100 grid of junctions. The river runs between x = 49 and x = 50 and has two bridges.
    CREATE TABLE junctions AS SELECT 100 * x + y AS id, x, y FROM range(100) _(x), range(100) __(y);

    CREATE TABLE streets AS
    SELECT id AS source, id + 1 AS target, 80 + hash(id, 'north') % 60 AS metres FROM junctions WHERE y < 99
    UNION ALL
    SELECT id, id + 100, 80 + hash(id, 'east') % 60 FROM junctions WHERE x < 99 AND (x <> 49 OR y IN (5, 95));

    CREATE TABLE depots AS
    FROM (VALUES ('Quayside', 4750), ('Hilltop', 1085), ('Airport', 9020), ('Market', 8080)) _(depot, junction);

    CREATE TABLE customers AS SELECT range AS customer, hash(range) % 10000 AS junction FROM range(50000);
""")

print(con.sql("CALL ado_build('streets', stretch := 1)").select("name, vertices, edges, entries, stretch"))

print("Each customer's nearest depot by road:")
print(
    con.sql("""
        WITH homes AS (SELECT junction FROM customers), sites AS (SELECT junction FROM depots)
        SELECT depot, count(*) AS customers, round(avg(n.distance)) AS mean_metres, max(n.distance) AS farthest
        FROM ado_nearest('homes', 'sites') n
        JOIN customers c ON c.junction = n.source
        JOIN depots d ON d.junction = n.target
        GROUP BY depot ORDER BY depot
    """)
)
