LEFT JOIN matrix ON matrix.number = shiftright(${place}, ${block_bits})
