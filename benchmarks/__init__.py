"""ado_duck beside its peers, in one run on the same pairs. docs/performance.md has the method."""
