"""<name>_distance: the answer for a pair."""

from typing import TYPE_CHECKING

from ado_duck.core.arrays import Array
from ado_duck.questions.declarations import SCALAR, TABLE, Hook, PairQuestion

if TYPE_CHECKING:
    from ado_duck.oracles.loaded import Loaded
    from ado_duck.questions.stored_sql import StoredSql


class _Distance(PairQuestion):
    name = "distance"
    summary = "The distance from u to v: Infinity if there is no path, NULL for an unknown id."
    since_format = 1
    macro_kinds = (SCALAR, TABLE)
    template = "macros:distance"
    hook = Hook("0_ado_route", "DOUBLE")

    def stored_query(self, stored: "StoredSql") -> str:
        if stored.info["sources"] is None:
            return stored.distance("macros:pair")
        return stored.render("macros:restricted_distance", inner=stored.distance("macros:stand_ins"))

    def answers(self, oracle: "Loaded", sources: Array, targets: Array) -> Array:
        return oracle.shape.distances(sources, targets)


DISTANCE = _Distance()
