element_at(matrix.distances, CAST(${place} % ${block} + 1 AS INT))
