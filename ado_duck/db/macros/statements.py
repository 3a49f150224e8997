"""The macros and views that are stored with an oracle."""

from ado_duck.core import id_types, sql
from ado_duck.core.sql import identifier
from ado_duck.db.macros.routes import RouteMacros
from ado_duck.db.macros.set_arguments import set_argument
from ado_duck.db.storage import catalog
from ado_duck.options import MAX_METRES
from ado_duck.oracles.info import lacking, no_paths, refusal, schema_of
from ado_duck.oracles.loaded import Loaded
from ado_duck.shapes import SHAPES

# Whose section `label` serves a shape. Cut labels show as hub labels through their views.
_LABELS = {"hub_labels": "hub_labels", "cut_labels": "hub_labels", "pivot_labels": "pivot_labels"}
_WIDE = 16  # entries of a cut label in a row, for a matrix
_SET_PARAMETERS = {"matrix": "", "nearest": ", k := 1", "within": ", radius"}
_SET_SUMMARIES = {
    "matrix": "The distance of each connected pair from two sets.",
    "nearest": "The k nearest targets of each source.",
    "within": "The targets within a radius of each source.",
}


def statements(database: str, oracle: Loaded, spared: list[str]) -> list[str]:
    macros = Macros(database, oracle)
    of_routes = RouteMacros(macros, oracle)
    layout, shape = SHAPES[oracle.shape.name], f"shapes/{oracle.shape.name}"
    result = [
        *(
            macros.render(f"{shape}:view", view=view, column=layout.views[view])
            for view in layout.own_views(oracle.info)
        ),
        macros.render(
            "macros:functions", distance=macros.distance(), label=macros.label(), path=macros.path()
        ),
        sql.render("labels:distance", scope="", place=f"{identifier(database, 'main')}."),
        *(macros.about_sets(question, of_routes) for question in _SET_PARAMETERS),
        *of_routes.statements(spared),
    ]
    if oracle.shape.sql_values.get("has_cover"):
        result.append(
            macros.render(
                "shapes/pivot_labels:cover", tree=macros.guarded(macros.render("shapes/pivot_labels:tree"))
            )
        )
    return result


class Macros:
    def __init__(self, database: str, oracle: Loaded) -> None:
        info = self._info = oracle.info
        self._shape, self._id_type = info["shape"], info["id_type"]
        schema = identifier(schema_of(info["name"]))
        u, v = (id_types.as_id(argument, self._id_type) for argument in "uv")
        self._values = {
            "main": identifier(database, "main"),
            "database": identifier(database),
            "schema": schema,
            "name": info["name"],
            "build_id": info["build_id"],
            "directed": info["directed"],
            "guard": catalog.guard(info["name"], info["build_id"]),
            "signpost": sql.render("macros:signpost"),
            "use": sql.render("macros:use"),
            "v": v,
            "pair": sql.render("macros:pair", schema=schema, u=u, v=v),
            "sources": sql.render("macros:everyone", schema=schema)
            if info["sources"] is None
            else f"{schema}.sources",
            **oracle.shape.sql_values,
        }
        binary = ' COLLATE "binary"' if self._id_type == "VARCHAR" else ""
        self._values["arcs"] = self.render("paths:arcs", binary=binary)
        for part in SHAPES[self._shape].sql_parts:
            self._values[part] = self.render(f"shapes/{self._shape}:{part}")

    def render(self, template: str, /, **values: object) -> str:
        return sql.render(template, **self._values | values)

    def guarded(self, query: str) -> str:
        return f"CASE WHEN {self._values['guard']} THEN ({query}) END"

    def distance(self) -> str:
        if self._info["sources"] is None:
            return self.routed("0_ado_route", self.render(f"shapes/{self._shape}:distance"))
        return self.routed(
            "0_ado_route", self.render("macros:restricted_distance", inner=self._between_stand_ins())
        )

    def label(self) -> str:
        if self._shape not in _LABELS:
            return self.render("macros:refusal", message=sql.literal(lacking(self._info, "labels")))
        template = "directed_label" if self._info["directed"] else "label"
        return self.guarded(
            self.render(f"shapes/{_LABELS[self._shape]}:{template}", vertex=self.render("macros:vertex"))
        )

    def path(self) -> str:
        if self._info["paths"] is None:
            return self.render("macros:refusal", message=sql.literal(no_paths(self._info)))
        route = "0_ado_route_path" if id_types.has_integer_keys(self._id_type) else "0_ado_route_text_path"
        return f"CAST({self.routed(route, self.path_query(self.render('paths:ids')))} AS {self._id_type}[])"

    def path_query(self, ending: str, ends: str | None = None) -> str:
        """`ending` makes the answer of the vertex numbers. `ends` gives the two, if they are not u and v."""
        blanks = {
            "ending": ending,
            "ends": ends or self.render("paths:ends"),
            "shortcut": self.render("paths:shortcut"),
        }
        blanks["sides"] = self.render("paths:both_sides" if self._info["directed"] else "paths:one_side")
        query = self.render(f"paths:{self._info['paths']}", **blanks)
        return (
            query if self._info["paths"] == "search" else self.render("paths:unpacked", legs=query, **blanks)
        )

    def about_sets(self, question: str, of_routes: RouteMacros) -> str:
        no_points = refusal(self._info, "travel")

        def portable(inward: bool) -> str:
            between, last = (
                self._between_sets(question, inward, not no_points),
                self.render(f"sets:{question}"),
            )
            if no_points:
                return sql.literal(self.render("sets:portable", between=between, question=last))
            return sql.literal(of_routes.about_sets(between, last, inward))

        query = portable(False)
        if self._info["directed"]:
            query = self.render("sets:by_direction", outward=query, inward=portable(True))
        return self.render(
            "sets:macro",
            question=question,
            words="" if no_points else " points",
            parameter=_SET_PARAMETERS[question],
            max_metres=MAX_METRES,
            summary=_SET_SUMMARIES[question],
            limits=self.render(f"sets:{question}_limits"),
            portable=query,
            from_ids=set_argument("from", "sources", self._id_type, no_points),
            to_ids=set_argument("to", "targets", self._id_type, no_points),
        )

    def _between_sets(self, question: str, inward: bool, has_points: bool) -> str:
        if SHAPES[self._shape].is_searched:
            return self.render(f"shapes/{self._shape}:between_sets", inward=inward)
        if self._shape == "matrix":
            return self.render("sets:by_pair", inner=self._between_stand_ins())
        entries, is_cut = f"shapes/{self._shape}:entries", self._shape == "cut_labels"
        blanks = {
            "kept_out": "FROM _ado_all_out",
            "kept_in": "FROM _ado_all_in",
            "length": "_ado_out.distance + _ado_in.distance",
            "condition": "",
        }
        if question == "within":
            for side in "out", "in":
                blanks[f"kept_{side}"] = self.render("sets:within_entries", entries=f"_ado_all_{side}")
        if self._shape == "forest":
            blanks["length"] = "greatest(_ado_out.distance, _ado_in.distance)"
        elif question == "nearest":
            blanks["kept_in"] = self.render(f"{'points' if has_points else 'sets'}:nearest_entries")
        if is_cut and question == "nearest":
            blanks["kept_out"] = self.render("shapes/cut_labels:bounded_entries")
            blanks["condition"] = self.render("shapes/cut_labels:up_to_bound")
        if is_cut and question == "matrix":
            entries, places = "shapes/cut_labels:wide_entries", range(1, 1 + _WIDE)
            sums = ", ".join(f"_ado_out.d{i} + _ado_in.d{i}" for i in places)
            blanks["length"] = self.render("shapes/cut_labels:finite", length=f"least({sums})")
            blanks |= {"cells": ", ".join(f"'d{i}': _ado_part[{i}]" for i in places), "width": str(_WIDE)}
        sides = [
            {"table": "bunches", "column": "distances", "side": 0},
            {"table": self._values.get("in_bunches"), "column": self._values.get("in_distances"), "side": 1},
        ]
        blanks["out"] = self.render(entries, ends="_ado_from", **sides[inward], **blanks)
        blanks["in"] = self.render(entries, ends="_ado_to", **sides[not inward], **blanks)
        return self.render("sets:by_hub", **blanks)

    def _between_stand_ins(self) -> str:
        return self.render(f"shapes/{self._shape}:distance", pair=self.render("macros:stand_ins"))

    def routed(self, route: str, query: str, arguments: list[str] | None = None) -> str:
        """The compiled route gets `arguments`, by default the keys of u and v."""
        keys = ", ".join(arguments or [id_types.as_key(argument, self._id_type) for argument in "uv"])
        call = f"{identifier(route)}('{self._info['build_id']}', {keys}, {self.guarded(query)})"
        return f"{self._values['signpost']}({call})"
