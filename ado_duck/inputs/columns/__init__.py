"""Find what each column of a table holds: the ends, the weights, the direction and the points."""
