(SELECT *, false AS inward FROM ${schema}.bunches UNION ALL SELECT *, true FROM ${schema}.in_bunches)
