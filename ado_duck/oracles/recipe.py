"""How an oracle was built: as its info row records it, and as the options to read its input again."""

import json
import re
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from ado_duck.core.sql import QUOTED, identifier
from ado_duck.errors import damaged
from ado_duck.methods import DEFAULT, METHODS
from ado_duck.options import OPTION_NAMES, TABLE_OPTIONS, Options

_NOT_RECORDED = ("name", "overwrite")  # they say where an oracle goes, and not what it is
_COLUMN_OPTIONS = ("source", "target", "weight", "reverse_weight")
_IMPORTED = "imported"  # among the options, while their names and the input's are those of another database
UNNAMED = True


class Recipe(NamedTuple):
    edges: str | None  # a path, or a table's name; None if the input had neither
    options: Options  # with the columns that the build found
    unknown: list[str]  # the options that the build may have had, and that `options` lacks


def recorded_options(options: Options, qualified: Callable[[Any], str | None]) -> str:
    """The column `options`. `qualified` gives the lasting name of a table or file, if it has one."""
    values = {option: getattr(options, option) for option in OPTION_NAMES if option not in _NOT_RECORDED}
    values |= {
        option: qualified(values[option]) or UNNAMED for option in TABLE_OPTIONS if values[option] is not None
    }
    return json.dumps({option: value for option, value in values.items() if value is not None})


def is_imported(info: Mapping[str, Any]) -> bool:
    """And not refreshed since."""
    return _IMPORTED in json.loads(info["options"] or "{}")


def marked(options: str | None, imported: bool) -> str | None:
    """The column `options`, for `is_imported`."""
    if options is None:
        return None
    return json.dumps(_values_in(options) | ({_IMPORTED: True} if imported else {}))


def recipe_of(info: Mapping[str, Any], database: str) -> Recipe:
    """For an oracle of any format. `database` is what the one that holds it is called now."""
    if info["options"] is None:
        edges, (values, unknown) = info["input"], _inferred(info)
    else:
        edges, values = _placed(info["qualified_input"], database), _values_in(info["options"])
        if not set(values) <= set(OPTION_NAMES):
            raise damaged(info["name"], "it records options that this ado_duck lacks", "Upgrade ado_duck")
        unknown = [option for option in TABLE_OPTIONS if values.get(option) is UNNAMED]
        for option in TABLE_OPTIONS:
            values[option] = None if option in unknown else _placed(values.get(option), database)
    if info["source_column"] is not None:  # no matrix. A column that was added since must not take over
        values |= {option: info[f"{option}_column"] for option in _COLUMN_OPTIONS}
        values["weighted"] = info["weighted"] is not False and info["weight_column"] is not None
    values |= {"along": info["along_column"], "name": info["name"], "directed": bool(info["directed"])}
    return Recipe(edges, Options(**values), unknown)


def _values_in(options: str) -> dict[str, Any]:
    return {option: value for option, value in json.loads(options).items() if option != _IMPORTED}


def _placed(name: str | None, database: str) -> str | None:
    """A table of the oracle's own database is recorded by its schema and name alone."""
    return f"{identifier(database)}.{name}" if name and re.fullmatch(rf"{QUOTED}\.{QUOTED}", name) else name


def _inferred(info: Mapping[str, Any]) -> tuple[dict[str, Any], list[str]]:
    """Builds of formats 1 and 2 recorded only some options, in columns of their own."""
    method = METHODS.get(info["method"], DEFAULT)
    values = {option: info[option] for option in ("method", "seed", "spanner", "restriction")}
    values["oneway"] = False  # they read no column of directions
    if "stretch" in method.options:
        size = "k" if info["spanner"] else "stretch"  # the column stretch includes the spanner's
        values[size] = info[size]
    unknown = ["matrix", *["vertices"] * (info["source_column"] is not None)]
    unknown += ["sources"] * (info["sources"] is not None) + ["spanner_method"] * bool(info["spanner"])
    return values, [*unknown, *method.unrecorded]
