"""<name>_detour: the distance of a pair without the edge between the two."""

from typing import TYPE_CHECKING

from ado_duck.core.arrays import Array
from ado_duck.methods import METHODS
from ado_duck.oracles.info import Info
from ado_duck.questions.declarations import Hook, PairQuestion
from ado_duck.shapes import SHAPES

if TYPE_CHECKING:
    from ado_duck.oracles.loaded import Loaded
    from ado_duck.questions.stored_sql import StoredSql


def _search_of_all_edges(info: Info) -> str | None:
    """Why an oracle cannot leave an edge out, if it cannot."""
    if SHAPES[info["shape"]].is_searched and not info["spanner"]:
        return None
    able = " or ".join(name for name, method in METHODS.items() if method.is_last_resort)
    ending = ", and without a spanner." if info["spanner"] else "."
    return f"Oracle {info['name']!r} has no detours, which take a search of all edges. Build with method {able}{ending}"


class _Detour(PairQuestion):
    name = "detour"
    summary = (
        "The distance from u to v without the edge between them, by method search on a registered connection."
    )
    since_format = 3
    needs = (_search_of_all_edges,)
    hook = Hook("0_ado_route_detour", "DOUBLE")

    def stored_query(self, stored: "StoredSql") -> str:
        return stored.render("macros:needs_python", question=self.name)

    def answers(self, oracle: "Loaded", sources: Array, targets: Array) -> Array:
        return oracle.shape.detours(sources, targets)


DETOUR = _Detour()
