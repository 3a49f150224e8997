"""<name>_along: the sum of a second length on a pair's path."""

from typing import TYPE_CHECKING

from ado_duck.core.arrays import Array
from ado_duck.questions import needs
from ado_duck.questions.declarations import Hook, PairQuestion

if TYPE_CHECKING:
    from ado_duck.oracles.loaded import Loaded
    from ado_duck.questions.stored_sql import StoredSql


class _Along(PairQuestion):
    name = "along"
    summary = "The sum of the column along on the path from u to v."
    since_format = 3
    needs = (needs.paths, needs.along_column)
    reads = ("edges", "links")
    hook = Hook("0_ado_route_along", "DOUBLE")

    def stored_query(self, stored: "StoredSql") -> str:
        return stored.over_edges("routes:along")

    def answers(self, oracle: "Loaded", sources: Array, targets: Array) -> Array:
        from ado_duck.questions.answers.along import along_between

        return along_between(oracle, sources, targets)


ALONG = _Along()
