"""The stored macros for routes and points."""

from typing import TYPE_CHECKING

from ado_duck.core import id_types, sphere, sql
from ado_duck.db.runtime.route_lookups import STEPS, TRAVEL
from ado_duck.maps.segments import SAME_PLACE, ball_counts
from ado_duck.maps.snapping import BEHIND, OFF_NETWORK_ADVICE, TIE
from ado_duck.options import MAX_METRES
from ado_duck.oracles.info import refusal
from ado_duck.oracles.loaded import Loaded
from ado_duck.shapes import link_tables

if TYPE_CHECKING:
    from ado_duck.db.macros.statements import Macros

_DEGREES = {"snap": ("lon", "lat"), "travel": ("lon1", "lat1", "lon2", "lat2")}


class RouteMacros:
    def __init__(self, macros: "Macros", oracle: Loaded) -> None:
        info = self._info = oracle.info
        self._macros, self._id_type, edge_type = macros, info["id_type"], info["edge_type"] or "BIGINT"
        self._levels = (
            len(ball_counts(len(oracle.links.tables["segments"]))) if info["has_coordinates"] else 0
        )
        self._values: dict[str, object] = {
            "id_type": self._id_type,
            "edge_type": edge_type,
            "id_field": "" if id_types.has_integer_keys(self._id_type) else "_text",
            "edge_field": "" if id_types.has_integer_keys(edge_type) else "_text",
            "max_metres": MAX_METRES,
            "earth": f"{sphere.RADIUS}::DOUBLE",
            "same_place": SAME_PLACE,
            "tie": TIE,
            "behind": BEHIND,
            "range_advice": sql.literal(sphere.RANGE_ADVICE),
            "off_network": sql.literal(f" {OFF_NETWORK_ADVICE}"),
        }

    def statements(self, spared: list[str]) -> list[str]:
        results = {
            "along": "DOUBLE",
            "route": STEPS,
            "line": "VARCHAR",
            "snap": f"STRUCT(vertex {self._id_type}, metres DOUBLE)",
            "travel": TRAVEL,
            "detour": "DOUBLE",
        }
        return [
            self._macro(question, result) for question, result in results.items() if question not in spared
        ]

    def about_sets(self, between: str, question: str, inward: bool) -> str:
        doors = self._doors(self._render("points:set_points"))
        return self._render(
            "points:sets", doors=doors, between=between, question=question, leaving=int(inward)
        )

    def _macro(self, question: str, result: str) -> str:
        if reason := refusal(self._info, question):
            answer = f"CAST({self._render('macros:refusal', message=sql.literal(reason))} AS {result})"
        elif question == "detour":
            answer = self._macros.routed("0_ado_route_detour", self._render("routes:detour"))
        elif question in _DEGREES:
            arguments = [f"CAST({name} AS DOUBLE)" for name in (*_DEGREES[question], "max_metres")]
            query = self._snap() if question == "snap" else self._travel()
            answer = f"CAST({self._macros.routed(f'0_ado_route_{question}', query, arguments)} AS {result})"
        else:
            route = f"0_ado_route_{'steps' if question == 'route' else question}"
            answer = self._macros.routed(route, self._macros.path_query(self._ending(question)))
        return self._render(
            f"{'points' if question in _DEGREES else 'routes'}:{question}_macro", answer=answer
        )

    def _ending(self, question: str) -> str:
        taken = self._render("routes:best_links" if link_tables(self._info) else "routes:plain_edges")
        return self._render(f"routes:{question}", steps=self._render("routes:steps", taken=taken))

    def _snap(self) -> str:
        return self._render("points:snap", spots=self._spots(self._render("points:one_point")))

    def _travel(self) -> str:
        along = "NULL::DOUBLE"
        if not refusal(self._info, "along"):
            along = f"({self._macros.path_query(self._ending('along'), self._render('points:chosen_ends'))})"
        return self._render(
            "points:travel",
            doors=self._doors(self._render("points:two_points")),
            between=self._render(
                f"shapes/{self._info['shape']}:distance", pair=self._render("points:door_pair")
            ),
            along=along,
        )

    def _doors(self, points: str) -> str:
        return self._render("points:doors", spots=self._spots(points))

    def _spots(self, points: str) -> str:
        near = self._render("points:vectors", points=points)
        for _ in range(self._levels):
            near = self._render("points:descent", near=near)
        return self._render("points:spots", near=near)

    def _render(self, template: str, /, **values: object) -> str:
        return self._macros.render(template, **self._values | values)
