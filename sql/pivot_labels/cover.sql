-- The tree cover (Thorup and Zwick, corollary 4.4), by ids. A tree is known by its root.
CREATE VIEW ${database}.${schema}.cover AS
SELECT root.vertex AS tree, member.vertex, above.vertex AS parent, entry.distance::DOUBLE AS distance
FROM (
    SELECT number, unnest(hubs) AS hub, unnest(parents) AS parent, unnest(distances) AS distance FROM ${schema}.bunches
) entry
JOIN ${schema}.vertices root ON root.number = entry.hub
JOIN ${schema}.vertices member ON member.number = entry.number
LEFT JOIN ${schema}.vertices above ON above.number = nullif(entry.parent, entry.number);

CREATE MACRO ${main}.${name}_cover_tree(u, v) AS ${tree};
