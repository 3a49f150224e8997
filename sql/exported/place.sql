-- Of a pair in the matrix's lower triangle. In PostgreSQL the shift is an operator, and needs its parentheses.
((shiftright(CAST(greatest(u.stand_in, v.stand_in) AS BIGINT) * (greatest(u.stand_in, v.stand_in) + 1), 1))
    + least(u.stand_in, v.stand_in))
