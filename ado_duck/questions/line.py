"""<name>_line: a pair's path as a WKT line."""

from typing import TYPE_CHECKING, Any

import pyarrow as pa

from ado_duck.core.arrays import Array
from ado_duck.questions import needs
from ado_duck.questions.declarations import Hook, PairQuestion

if TYPE_CHECKING:
    from ado_duck.oracles.loaded import Loaded
    from ado_duck.questions.stored_sql import StoredSql


class _Line(PairQuestion):
    name = "line"
    summary = "The path from u to v as a WKT line, if the oracle has coordinates."
    since_format = 3
    needs = (needs.paths, needs.coordinates)
    reads = ("edges", "links", "positions", "lines")
    result = "VARCHAR"
    hook = Hook("0_ado_route_line", result)

    def stored_query(self, stored: "StoredSql") -> str:
        return stored.over_edges("routes:line")

    def answers(self, oracle: "Loaded", sources: Array, targets: Array) -> pa.Array:
        from ado_duck.questions.answers.routes import lines_between

        return lines_between(oracle, sources, targets)

    def as_column(self, answers: pa.Array) -> pa.Array:
        return answers

    def as_python(self, oracle: "Loaded", answers: pa.Array, shape: tuple[int, ...]) -> Any:
        return answers.to_pylist() if shape else answers[0].as_py()


LINE = _Line()
