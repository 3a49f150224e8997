"""The row that describes an oracle: as a build writes it, and as it is read back."""

import re
import uuid
from collections.abc import Callable, Mapping
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Any, get_args

from ado_duck.core import sql
from ado_duck.core.id_types import ID_TYPES
from ado_duck.errors import AdoError, damaged
from ado_duck.methods import METHODS, method_of
from ado_duck.methods.declarations import PathKind
from ado_duck.options import Options
from ado_duck.oracles.recipe import recorded_options
from ado_duck.shapes import SHAPES

if TYPE_CHECKING:
    from ado_duck.core.graphs.graph import Graph
    from ado_duck.inputs.origin import Origin

FORMAT_VERSION = 4
Info = dict[str, Any]
_VERTEX_BYTES = 100  # for its id and its place in a shape's arrays

# The tables for routes and points, which an oracle of any shape may have, and their columns after `number`.
LINK_TABLES = {
    "links": (
        "source", "target", "weight", "along", "edge", "line", "is_backward", "is_best", "is_connector", "fingerprint",
    ),
    "positions": ("lon", "lat", "junction"),
    "lines": ("lons", "lats", "first_end", "last_end"),
    "segments": ("ball", "line", "corner", "part", "parts"),
    "balls": ("parent", "x", "y", "z", "radius", "centre", "slack"),
}  # fmt: skip
# The tables that are read only once a question needs them. With the edges come the shortcuts.
LATER_TABLES = ("edges", *LINK_TABLES)
SNAPPING_TABLES = ("positions", "lines", "segments")
TRAVEL_TABLES = ("links", *SNAPPING_TABLES)
LINK_INFO = ("edge_type", "along_column", "line_column", "has_coordinates")  # all NULL where there are none

INFO_TYPES = dict(re.findall(r"(?m)^    (\w+) (\w+)", sql.render("tables:common", schema="", id_type="")))
_PYTHON_TYPES: dict[str, type] = {
    "VARCHAR": str, "INTEGER": int, "BIGINT": int, "DOUBLE": float, "BOOLEAN": bool, "TIMESTAMP": datetime,
}  # fmt: skip
_HIDDEN = ("shape", "build_id", "paths", "qualified_input", "options", *LINK_INFO)
PUBLIC_INFO = {name: kind for name, kind in INFO_TYPES.items() if name not in _HIDDEN}  # of ado_oracles()


def loaded_bytes(info: Info) -> int:
    """About the most memory that an oracle takes for answering distances. Loading it takes at least that."""
    return int(SHAPES[info["shape"]].entry_bytes * info["entries"] + _VERTEX_BYTES * info["vertices"])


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
        "paths": paths if has_edges and SHAPES[shape].has_paths else None,
        "credit": None,
        "compact": False,
        **link_info(graph),
    }


def provenance(edges: str | None, options: Options, qualified: Callable[[Any], str | None]) -> Info:
    """The columns that `recipe.recipe_of` reads. `options` are as the user gave them."""
    return {"qualified_input": qualified(edges), "options": recorded_options(options, qualified)}


def times(seconds: float) -> Info:
    """The columns that say when a build ended, which is now, and how long it took."""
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
    info = info | _missing_columns(info)
    if version not in range(1, FORMAT_VERSION + 1) or not _is_well_formed(info):
        raise damaged(name, "its info table has been changed")
    method = METHODS.get(info["method"])
    return info | {"has_cover": method is not None and method.has_cover and info["restriction"] != "nearest"}


def _missing_columns(info: Info) -> Info:
    """Values for the columns that the row's format did not have yet."""
    version, columns = info.get("format_version"), Info()
    if version in (1, 2, 3):
        columns["compact"] = False
    if version in (1, 2):
        columns |= dict.fromkeys(["qualified_input", "options", "credit", *LINK_INFO])
    if version == 1:
        layout = SHAPES.get(str(info.get("shape")))
        has_paths = (
            layout is not None and layout.has_paths and (info.get("edges") or info.get("source_column"))
        )
        # Its pruned labels lack their shortcuts, so its paths take a search.
        columns |= {"reverse_weight_column": None, "weighted": None, "paths": "search" if has_paths else None}
    return columns


def _is_well_formed(info: Info) -> bool:
    """Whether each column has its type, and those that go into SQL or choose code have a value that we write."""
    if set(INFO_TYPES) - set(info):
        return False
    return (
        all(isinstance(info[column], _PYTHON_TYPES[kind] | None) for column, kind in INFO_TYPES.items())
        and info["id_type"] in ID_TYPES
        and info["edge_type"] in (None, *ID_TYPES)
        and info["paths"] in (None, *get_args(PathKind))
        and info["shape"] in SHAPES
        and re.fullmatch("[0-9a-f]{32}", str(info["build_id"])) is not None
    )


def is_streamed_matrix(info: Info) -> bool:
    """Whether the input was a matrix that was read in one pass, and so left no edges."""
    method = METHODS.get(info["method"])
    return (
        info["source_column"] is None
        and not info["edges"]
        and method is not None
        and method.reads_matrix_once
    )


def link_tables(info: Mapping[str, Any]) -> list[str]:
    """The names of the tables for routes and points that an oracle has."""
    if info.get("has_coordinates"):
        return list(LINK_TABLES)
    return ["links"] if info.get("edge_type") or info.get("along_column") else []


def link_info(graph: "Graph") -> Info:
    """The columns that describe a graph's links."""
    return {column: getattr(graph.links, column) if graph.links else None for column in LINK_INFO}


def schema_of(name: str) -> str:
    """The schema that holds an oracle's tables."""
    return f"{name}_oracle"


def guard(name: str, build_id: str) -> str:
    """SQL that is true if this build is in the current database, and fails otherwise."""
    schema = sql.identifier(schema_of(name))
    return sql.render("macros:guard", schema=schema, name=sql.literal(name), build_id=sql.literal(build_id))
