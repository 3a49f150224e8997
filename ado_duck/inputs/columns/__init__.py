"""Find what each column of a table holds: the ends, the weights and the direction."""
