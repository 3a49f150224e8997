"""<name>_travel: the way between two points, which may start and end within edges."""

from typing import TYPE_CHECKING, Any

import pyarrow as pa

from ado_duck.core.arrays import Array
from ado_duck.oracles.info import TRAVEL_TABLES
from ado_duck.questions import needs, results
from ado_duck.questions.along import ALONG
from ado_duck.questions.declarations import Hook, PointQuestion

if TYPE_CHECKING:
    from ado_duck.oracles.loaded import Loaded
    from ado_duck.questions.stored_sql import StoredSql


class _Travel(PointQuestion):
    name = "travel"
    summary = "The way between the places on the network that are nearest to two points."
    since_format = 3
    needs = needs.POINTS
    reads = ("edges", *TRAVEL_TABLES)
    degrees = ("lon1", "lat1", "lon2", "lat2")
    result = "STRUCT(distance DOUBLE, along DOUBLE, from_metres DOUBLE, to_metres DOUBLE)"
    hook = Hook("0_ado_route_travel", result)

    def stored_query(self, stored: "StoredSql") -> str:
        along = "NULL::DOUBLE"
        if not ALONG.refusal(stored.info):
            along = f"({stored.over_edges('routes:along', ends='points:chosen_ends')})"
        return stored.render(
            "points:travel",
            incident=stored.incident_edges("points:two_points"),
            between=stored.distance("points:incident_pair"),
            along=along,
        )

    def answers(self, oracle: "Loaded", degrees: list[Array], max_metres: Array) -> dict[str, Array]:
        from ado_duck.questions.answers.travel import travel

        return travel(oracle, degrees, max_metres, with_along=not ALONG.refusal(oracle.info))

    def as_column(self, oracle: "Loaded", answers: dict[str, Array]) -> pa.Array:
        fields = {name: results.with_nulls(values) for name, values in answers.items()}
        return results.structs(fields, answers["distance"])

    def as_python(
        self, oracle: "Loaded", answers: dict[str, Array], shape: tuple[int, ...]
    ) -> dict[str, Any]:
        return {name: results.shaped(values, shape) for name, values in answers.items()}


TRAVEL = _Travel()
