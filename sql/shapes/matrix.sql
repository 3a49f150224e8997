-- The shape matrix.

-- name: tables
CREATE TABLE ${schema}.matrix (number INTEGER, distances DOUBLE[]);

-- name: distance
-- The pair's place in the lower triangle, which is cut into blocks of equal length.
SELECT _ado_x.distances[_ado_place % ${block} + 1]
FROM (
    SELECT _ado_high * (_ado_high + 1) // 2 + _ado_low AS _ado_place
    FROM (
        SELECT greatest(_ado_u.number, _ado_v.number)::BIGINT AS _ado_high, least(_ado_u.number, _ado_v.number) AS _ado_low
        FROM ${pair}
    ) _ado_ends
) _ado_cell
JOIN ${schema}.matrix _ado_x ON _ado_x.number = (_ado_place // ${block})::INTEGER

-- name: exported_block
-- This section and the next two are for exported.sql, in Spark's dialect.
LEFT JOIN matrix ON matrix.number = shiftright(${place}, ${block_bits})

-- name: exported_distance
element_at(matrix.distances, CAST(${place} % ${block} + 1 AS INT))

-- name: exported_place
-- The place of a pair in the matrix's lower triangle. In PostgreSQL the shift is an operator, and needs its parentheses.
((shiftright(CAST(greatest(u.stand_in, v.stand_in) AS BIGINT) * (greatest(u.stand_in, v.stand_in) + 1), 1))
    + least(u.stand_in, v.stand_in))
