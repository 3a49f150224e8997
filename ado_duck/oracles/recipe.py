"""How an oracle was built: as its info row records it, and as the options to read its input again."""

import json
import os
import re
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from ado_duck.checks import byte_count
from ado_duck.core.sql import QUOTED, identifier
from ado_duck.errors import damaged
from ado_duck.methods import DEFAULT, METHODS
from ado_duck.options import OPTIONS, TABLE_OPTIONS, Options

# This is among the recorded options while their names, and the input's, are those of another database.
_IMPORTED = "imported"
UNNAMED = True  # recorded for a table that had no name
BARE_PROCESS = 2**28  # about the bytes of Python with DuckDB and the kernels
FIRST_FORMAT_WITHIN_LIMIT = 4  # whose max_memory holds for the whole process, and for loading
MEMORY_OVERRIDE = "ADO_DUCK_MAX_MEMORY"  # the environment variable that stands in for a recorded max_memory


class Recipe(NamedTuple):
    """What it takes to read an oracle's input again."""

    edges: str | None  # a path, or a table's name; None if the input had neither
    options: Options  # with the columns that the build found
    unknown: list[str]  # the options that the build may have had, and that `options` lacks


def recorded_options(options: Options, qualified: Callable[[Any], str | None]) -> str:
    """The column `options`. `qualified` gives the lasting name of a table or file, if it has one."""
    values = {
        option: getattr(options, option) for option, declared in OPTIONS.items() if declared.is_recorded
    }
    values |= {
        option: qualified(values[option]) or UNNAMED for option in TABLE_OPTIONS if values[option] is not None
    }
    return json.dumps({option: value for option, value in values.items() if value is not None})


def current_options(info: Mapping[str, Any]) -> str | None:
    """The column `options` as the current format means it.

    An earlier max_memory covered only the oracle being built. It becomes one that leaves room for the whole process.
    """
    options: str | None = info["options"]
    values = json.loads(options or "{}")
    if info["format_version"] >= FIRST_FORMAT_WITHIN_LIMIT or values.get("max_memory", 0) <= BARE_PROCESS:
        return options
    return json.dumps(values | {"max_memory": 3 * values["max_memory"] + 2 * BARE_PROCESS})


def recorded_memory(info: Mapping[str, Any]) -> float | None:
    """The max_memory for loading and refreshing an oracle, if there is one."""
    if override := os.environ.get(MEMORY_OVERRIDE):
        return byte_count(MEMORY_OVERRIDE, override)
    recorded: float | None = json.loads(current_options(info) or "{}").get("max_memory")
    return recorded


def is_imported(info: Mapping[str, Any]) -> bool:
    """Whether the oracle was imported and not refreshed since."""
    return _IMPORTED in json.loads(info["options"] or "{}")


def marked(options: str | None, imported: bool) -> str | None:
    """The column `options`, with or without the mark that `is_imported` looks for."""
    if options is None:
        return None
    return json.dumps(_values_in(options) | ({_IMPORTED: True} if imported else {}))


def recipe_of(info: Mapping[str, Any], database: str) -> Recipe:
    """The recipe of an oracle of any format. `database` is what the one that holds it is called now."""
    if info["options"] is None:
        edges, (values, unknown) = info["input"], _inferred(info)
    else:
        edges, values = _placed(info["qualified_input"], database), _values_in(info["options"])
        if not set(values) <= set(OPTIONS):
            raise damaged(info["name"], "it records options that this ado_duck lacks", "Upgrade ado_duck")
        unknown = [option for option in TABLE_OPTIONS if values.get(option) is UNNAMED]
        for option in TABLE_OPTIONS:
            values[option] = None if option in unknown else _placed(values.get(option), database)
    if info["source_column"] is not None:
        # The input was no matrix. Naming the columns that the build found keeps a new one from taking over.
        values |= {
            option: info[f"{option}_column"] for option in ("source", "target", "weight", "reverse_weight")
        }
        values["weighted"] = info["weighted"] is not False and info["weight_column"] is not None
    values |= {"along": info["along_column"], "name": info["name"], "directed": bool(info["directed"])}
    values["max_memory"] = recorded_memory(info)
    return Recipe(edges, Options(**values), unknown)


def _values_in(options: str) -> dict[str, Any]:
    return {option: value for option, value in json.loads(options).items() if option != _IMPORTED}


def _placed(name: str | None, database: str) -> str | None:
    """A recorded name in full. A table of the oracle's own database is recorded by its schema and name alone."""
    return f"{identifier(database)}.{name}" if name and re.fullmatch(rf"{QUOTED}\.{QUOTED}", name) else name


def _inferred(info: Mapping[str, Any]) -> tuple[dict[str, Any], list[str]]:
    """The options of a build of format 1 or 2, and those that it may have had but did not record."""
    method = METHODS.get(info["method"], DEFAULT)
    values = {option: info[option] for option in ("method", "seed", "spanner", "restriction")}
    values["oneway"] = False  # They read no column of directions.
    if "stretch" in method.options:
        size = "k" if info["spanner"] else "stretch"  # The column stretch includes the spanner's.
        values[size] = info[size]
    may_have_had = {
        "matrix": True,
        "vertices": info["source_column"] is not None,
        "sources": info["sources"] is not None,
        "spanner_method": bool(info["spanner"]),
    }
    return values, [*filter(may_have_had.get, may_have_had), *method.unrecorded]
