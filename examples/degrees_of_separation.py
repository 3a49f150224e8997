"""Degrees of separation in a generated network of friends, and how far to trust them."""

import ado_duck

con = ado_duck.connect()
con.execute("""
    -- Each of 5,000 members befriends three earlier ones, the earliest most often.
    CREATE TABLE friends AS
    SELECT 'member' || i AS u, 'member' || (i * pow(i * j * 0.6180339887 % 1, 2))::INTEGER AS v
    FROM range(1, 5000) _(i), range(1, 4) __(j);

    CREATE TABLE some_members AS SELECT 'member' || range AS name FROM range(4000, 4200);
    CREATE VIEW everyone AS SELECT u FROM friends UNION SELECT v FROM friends;
""")
con.sql("SELECT stretch, vertices, entries FROM ado_build('friends', stretch := 3, directed := false)").show()

con.sql("""
    SELECT distance AS degrees, count(*) AS pairs FROM ado_matrix('some_members', 'everyone') GROUP BY ALL ORDER BY ALL
""").show()
con.sql("SELECT ado_path('member4242', 'member4999') AS introductions").show()
con.sql("SELECT sample, mean_stretch, exact_share, violations FROM ado_evaluate()").show()
