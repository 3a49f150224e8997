-- The lookup over exported tables. The files of this folder are in Spark's dialect, and sqlglot makes the others.
-- Only left joins touch the pairs, so each row is read once and comes out once.
SELECT pairs.*, CASE
    WHEN (u.is_source OR v.is_source) AND u.vertex IS NOT NULL AND v.vertex IS NOT NULL
    THEN u.detour + v.detour + coalesce(${between}, CAST('Infinity' AS DOUBLE))
END AS ${distance}
FROM pairs
LEFT JOIN (${sources}) AS u ON u.vertex = ${source}
LEFT JOIN (${targets}) AS v ON v.vertex = ${target}
${cell}
