"""<name>_route: a row for each of the input's edges on a pair's path."""

from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa

from ado_duck.core.arrays import Array
from ado_duck.questions import needs, results
from ado_duck.questions.declarations import TABLE, Hook, PairQuestion

if TYPE_CHECKING:
    from ado_duck.oracles.loaded import Loaded
    from ado_duck.questions.stored_sql import StoredSql


_Rows = tuple[Array, dict[str, pa.Array]]  # the offsets of each pair's rows, and those rows' columns


class _Route(PairQuestion):
    name = "route"
    summary = "A row for each edge on the path from u to v."
    since_format = 3
    macro_kinds = (TABLE,)
    needs = (needs.paths,)
    reads = ("edges", "links")
    template = "routes:macro"
    # A function has one type, so each id comes in one of two fields.
    result = (
        "STRUCT(seq BIGINT, source BIGINT, target BIGINT, edge BIGINT, weight DOUBLE, distance DOUBLE, "
        "source_text VARCHAR, target_text VARCHAR, edge_text VARCHAR)[]"
    )
    hook = Hook("0_ado_route_steps", result)

    def stored_query(self, stored: "StoredSql") -> str:
        return stored.over_edges("routes:route")

    def answers(self, oracle: "Loaded", sources: Array, targets: Array) -> _Rows:
        from ado_duck.questions.answers.routes import routes_between

        return routes_between(oracle, sources, targets)

    def as_column(self, answers: _Rows) -> pa.Array:
        offsets, fields = answers
        for name in "source", "target", "edge":
            if fields[name].type == pa.int64():
                fields[f"{name}_text"] = pa.nulls(offsets[-1], pa.string())
            else:
                fields[name], fields[f"{name}_text"] = pa.nulls(offsets[-1], pa.int64()), fields[name]
        steps = pa.StructArray.from_arrays(list(fields.values()), list(fields))
        return pa.LargeListArray.from_arrays(offsets, steps)

    def as_python(self, oracle: "Loaded", answers: _Rows, shape: tuple[int, ...]) -> pa.Table:
        (offsets, columns), info = answers, oracle.info
        types = {"source": info["id_type"], "target": info["id_type"], "edge": info["edge_type"]}
        columns |= {name: results.as_ids(columns[name], id_type) for name, id_type in types.items()}
        pairs = {"pair": np.repeat(np.arange(len(offsets) - 1), np.diff(offsets))} if shape else {}
        return pa.table(pairs | columns)


ROUTE = _Route()
