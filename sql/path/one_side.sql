(SELECT *, false AS inward FROM ${schema}.bunches)
