"""<name>_snap: the vertex beside a point, and the point's distance from the network."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa

from ado_duck.core.arrays import Array
from ado_duck.oracles.info import SNAPPING_TABLES
from ado_duck.questions import needs, results
from ado_duck.questions.declarations import Hook, PointQuestion

if TYPE_CHECKING:
    from ado_duck.oracles.loaded import Loaded
    from ado_duck.questions.stored_sql import StoredSql
    from ado_duck.snapping.snapper import Snapped


class _Snap(PointQuestion):
    name = "snap"
    summary = "The nearer end of the edge that is nearest to a point, and the metres to that edge."
    since_format = 3
    needs = (needs.coordinates,)
    reads = SNAPPING_TABLES
    degrees = ("lon", "lat")
    result = "STRUCT(vertex {id_type}, metres DOUBLE)"
    hook = Hook("0_ado_route_snap", result.format(id_type="VARCHAR"))

    def stored_query(self, stored: "StoredSql") -> str:
        return stored.render("points:snap", snapped=stored.snapped("points:one_point"))

    def answers(self, oracle: "Loaded", degrees: list[Array], max_metres: Array) -> "Snapped":
        from ado_duck.questions.answers.snapped_points import snap

        return snap(oracle, degrees[0], degrees[1], max_metres)

    def as_column(self, oracle: "Loaded", answers: "Snapped") -> pa.Array:
        ids = oracle.ids.take(pa.array(answers.vertices, mask=answers.vertices < 0)).cast(pa.string())
        return results.structs({"vertex": ids, "metres": results.with_nulls(answers.metres)}, answers.metres)

    def as_python(self, oracle: "Loaded", answers: "Snapped", shape: tuple[int, ...]) -> dict[str, Any]:
        from ado_duck.inputs.keys import ids_of

        ids, is_snapped = np.full(len(answers.vertices), None, object), answers.vertices >= 0
        ids[is_snapped] = ids_of(oracle.ids.take(answers.vertices[is_snapped]), oracle.info["id_type"])
        return {"vertex": results.shaped(ids, shape), "metres": results.shaped(answers.metres, shape)}


SNAP = _Snap()
