"""A matrix of driving times between a courier's stops, from a pgRouting table with one-way streets."""

import ado_duck

con = ado_duck.connect()
con.execute("""
    -- A 20 x 20 grid. Avenues go both ways, and streets alternately east and west. Costs are seconds.
    CREATE TABLE ways AS
    WITH junctions AS (SELECT 20 * x + y AS id, x, y FROM range(20) _(x), range(20) __(y))
    SELECT id AS source, id + 1 AS target, 20 AS cost, 20 AS reverse_cost FROM junctions WHERE y < 19
    UNION ALL
    SELECT id, id + 20, if(y % 2 = 0, 45, -1), if(y % 2 = 1, 45, -1) FROM junctions WHERE x < 19;

    CREATE TABLE stops AS FROM (VALUES ('bakery', 42), ('clinic', 102), ('school', 251)) _(stop, junction);
    CREATE VIEW junctions AS SELECT junction FROM stops;
""")
oracle = ado_duck.build(con, "ways", directed=True)

print(
    con.sql("""
        PIVOT (
            SELECT a.stop AS start, b.stop, m.distance
            FROM ado_matrix('junctions', 'junctions') m
            JOIN stops a ON a.junction = m.source JOIN stops b ON b.junction = m.target
        ) ON stop IN ('bakery', 'clinic', 'school') USING min(distance) ORDER BY start
    """)
)
print("The same for a route planner:", oracle.matrix([42, 102, 251], [42, 102, 251]).tolist())
print("From the bakery to the clinic:", oracle.path(42, 102))
print("And back:", oracle.path(102, 42))
