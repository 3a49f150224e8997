"""Method `cut`: exact labels from small separators, in an order that outlasts changes to the graph."""

from ado_duck.methods.declarations import STRETCH, Method

DECLARED = [
    Method(
        "cut",
        "exact, for roads; the quickest to refresh",
        f"{__name__}.building:build",
        {**STRETCH, "compact": ()},
        is_from_papers=False,
        is_directed=True,
        is_exact=True,
        paths="ancestors",
        auto_builder=f"{__name__}.building:build_if_road_like",
        updater=f"{__name__}.updating:update",
    )
]
