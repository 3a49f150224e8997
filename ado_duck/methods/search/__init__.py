"""Method `search`: exact answers from the graph itself, and a few landmarks that bound a search from both ends."""

from ado_duck.methods.declarations import STRETCH, Method

DECLARED = [
    Method(
        "search",
        "exact, for social graphs; tiny and built at once, but slow in the stock shell",
        f"{__name__}.building:build",
        STRETCH,
        is_from_papers=False,
        is_directed=True,
        is_exact=True,
        paths="search",
        is_last_resort=True,
        to_shrink="build on a part of the graph",
    )
]
