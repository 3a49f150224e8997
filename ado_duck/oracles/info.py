"""The row that describes an oracle: as a build writes it, and as it is read back."""

import re
import uuid
from collections.abc import Callable
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Any

from ado_duck.core import sql
from ado_duck.core.id_types import ID_TYPES
from ado_duck.errors import AdoError, damaged
from ado_duck.methods import DEFAULT, METHODS, method_of
from ado_duck.options import Options
from ado_duck.oracles.recipe import recorded_options
from ado_duck.shapes import LINK_INFO, SHAPES

if TYPE_CHECKING:
    from ado_duck.core.graphs.graph import Graph
    from ado_duck.inputs.origin import Origin

FORMAT_VERSION = 3
Info = dict[str, Any]

INFO_TYPES = dict(re.findall(r"(?m)^    (\w+) (\w+)", sql.render("tables:common", schema="", id_type="")))
_PYTHON_TYPES: dict[str, type] = {
    "VARCHAR": str, "INTEGER": int, "BIGINT": int, "DOUBLE": float, "BOOLEAN": bool, "TIMESTAMP": datetime,
}  # fmt: skip
_HIDDEN = ("shape", "build_id", "paths", "qualified_input", "options", *LINK_INFO)
PUBLIC_INFO = {name: kind for name, kind in INFO_TYPES.items() if name not in _HIDDEN}  # of ado_oracles()


def describe(
    graph: "Graph",
    origin: "Origin",
    options: Options,
    shape: str,
    entries: int,
    stretch: float | None,
    k: int | None,
) -> Info:
    """The row of the table info, but for the provenance and the times."""
    method = method_of(options)
    has_edges = len(graph.weights) > 0 or origin.source is not None or not method.reads_matrix_once
    paths = "search" if options.restriction == "nearest" else method.paths
    return {
        "name": options.name,
        "method": method.name,
        "stretch": None if stretch is None else float(stretch),
        "k": k,
        "directed": graph.directed,
        "sources": None if options.sources is None else len(options.sources),
        "restriction": options.restriction,
        "spanner": options.spanner,
        "vertices": len(graph.ids),
        "edges": len(graph.weights),
        "entries": entries,
        "input": origin.input,
        "source_column": origin.source,
        "target_column": origin.target,
        "weight_column": origin.weight,
        "reverse_weight_column": origin.reverse,
        "weighted": options.weighted,
        "id_type": graph.id_type,
        "seed": options.seed,
        "format_version": FORMAT_VERSION,
        "shape": shape,
        "build_id": uuid.uuid4().hex,
        "paths": paths if has_edges and (shape.endswith("labels") or SHAPES[shape].is_searched) else None,
        "credit": None,
        **{column: graph.links and getattr(graph.links, column) for column in LINK_INFO},
    }


def provenance(edges: str | None, options: Options, qualified: Callable[[Any], str | None]) -> Info:
    """The columns that `recipe.recipe_of` reads. `options` are as the user gave them."""
    return {"qualified_input": qualified(edges), "options": recorded_options(options, qualified)}


def times(seconds: float) -> Info:
    return {"built_at": datetime.now(UTC).replace(tzinfo=None), "build_seconds": seconds}


def checked_info(name: str, rows: list[Info]) -> Info:
    """The row of an info table of any format, with the columns of the current one, and `has_cover`."""
    if len(rows) != 1:
        raise damaged(name, f"its info table has {len(rows)} rows")
    info, version = rows[0], rows[0].get("format_version")
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise AdoError(
            f"Oracle {name!r} has format version {version}, and this ado_duck reads up to "
            f"version {FORMAT_VERSION}. Upgrade ado_duck, or build the oracle again."
        )
    if version == 1:
        # Its pruned labels lack their shortcuts, so its paths take a search.
        has_paths = str(info.get("shape")).endswith("labels") and (
            info.get("edges") or info.get("source_column")
        )
        info = {
            "reverse_weight_column": None,
            "weighted": None,
            "paths": "search" if has_paths else None,
        } | info
    if version in (1, 2):
        info = info | dict.fromkeys(["qualified_input", "options", "credit", *LINK_INFO])
    if (
        version not in range(1, FORMAT_VERSION + 1)
        or set(INFO_TYPES) - set(info)
        or not all(
            isinstance(info[column], _PYTHON_TYPES[kind] | None) for column, kind in INFO_TYPES.items()
        )
        or info["id_type"] not in ID_TYPES
        or info["edge_type"] not in (None, *ID_TYPES)
        or info["paths"] not in (None, "labels", "ancestors", "search")
        or info["shape"] not in SHAPES
        or not re.fullmatch("[0-9a-f]{32}", str(info["build_id"]))
    ):
        raise damaged(name, "its info table has been changed")
    method = METHODS.get(info["method"])
    return info | {"has_cover": method is not None and method.has_cover and info["restriction"] != "nearest"}


def no_paths(info: Info) -> str:
    if info["shape"].endswith("labels"):
        return (
            f"A matrix that is read in one pass leaves no edges for paths. Build with method {DEFAULT.name}."
        )
    return lacking(info, "paths")


def refusal(info: Info, question: str) -> str | None:
    """Why the oracle cannot answer along, route, line, snap, travel or detour, if it cannot."""
    if question == "detour" and (info["spanner"] or not SHAPES[info["shape"]].is_searched):
        able = " or ".join(name for name, method in METHODS.items() if method.is_last_resort)
        return (
            f"Oracle {info['name']!r} has no detours, which take a search of all edges. Build with method {able}"
            + (", and without a spanner." if info["spanner"] else ".")
        )
    if question in ("along", "route", "line") and info["paths"] is None:
        return no_paths(info)
    if question == "along" and info["along_column"] is None:
        return (
            f"Oracle {info['name']!r} has nothing to sum. Build it with along set to a column of the edges."
        )
    if question in ("line", "snap", "travel") and not info["has_coordinates"]:
        return f"Oracle {info['name']!r} has no coordinates. Build it with coordinates set to a table of id, lon, lat."
    if question == "travel" and info["sources"] is not None:
        return f"Oracle {info['name']!r} answers only for its sources, and so not for points. Build it without sources."
    return None


def check_able(info: Info, question: str) -> None:
    if reason := refusal(info, question):
        raise AdoError(reason)


def lacking(info: Info, what: str) -> str:
    """The refusal of what only labels have."""
    able = " or ".join(name for name, method in METHODS.items() if method.paths in ("labels", "ancestors"))
    return f"Method {info['method']} has no {what}. Build with method {able}."


def schema_of(name: str) -> str:
    return f"{name}_oracle"
