"""(2k − 1)-spanners: subsets of the edges in which no distance grows more than 2k − 1 times."""

from typing import Any

from ado_duck.checks import choice, stretch
from ado_duck.methods.declarations import ID, GraphFunction

CONSTRUCTIONS = ("baswana_sen", "thorup_zwick", "greedy")


def _as_build_options(given: dict[str, Any]) -> dict[str, Any]:
    """The options under the names that ado_build has for them. They are checked first, for the messages."""
    factor = stretch("stretch", given.pop("stretch"))
    construction = choice("method", given.pop("method"), CONSTRUCTIONS)
    return given | {"spanner": factor, "spanner_method": construction}


DECLARED = [
    GraphFunction(
        "spanner",
        "A subset of the edges that keeps distances within a stretch.",
        f"{__name__}.constructions:spanner_rows",
        {},
        {"stretch": 3, "method": CONSTRUCTIONS[0], "seed": 0},
        {"source": ID, "target": ID, "weight": "DOUBLE"},
        _as_build_options,
    )
]
