"""Method `pruned`: Thorup–Zwick bunches around important centres, with hub pruning. k = 1 is exact."""

from ado_duck.methods.declarations import SOURCES, STRETCH, Method

DECLARED = [
    Method(
        "pruned",
        "exact, or any odd stretch",
        f"{__name__}.building:build",
        {**STRETCH, **SOURCES},
        is_from_papers=False,
        is_directed=True,
        paths="labels",
    )
]
