"""The few columns of a table that a refresh reads, so that a call need not hand the others to Python."""

import json

from ado_duck.core import id_types, sql
from ado_duck.core.sql import Connection
from ado_duck.inputs.columns.points import edge_geometry_column
from ado_duck.inputs.columns.roles import columns_that_matter
from ado_duck.inputs.sources.capture import travels_as_it_is
from ado_duck.inputs.sources.opening import Input
from ado_duck.inputs.tables.directed_weights import ARC_COLUMNS
from ado_duck.inputs.tables.route_columns import named_route_columns
from ado_duck.options import Options


def needed_columns(con: Connection, table: Input, options: Options) -> str | None:
    """JSON with the `names` of the columns that could have a role, and the `row_type` for which that holds.

    It is None if one of them has a type that Arrow might change.
    """
    names = list(table.types)
    numeric = [name for name in names if id_types.is_numeric(table.types[name])]
    needed = {
        *columns_that_matter(names, numeric, options),
        *named_route_columns(names, options),
        *ARC_COLUMNS,
    }
    needed |= {edge_geometry_column(table.types), *(name for name in names if name.lower() == "line")}
    kept = [name for name in names if name in needed]
    if not all(travels_as_it_is(table.types[name]) for name in kept):
        return None
    row_type = sql.value(con, f"typeof((SELECT _ado_row FROM {table.table} _ado_row LIMIT 0))")
    return json.dumps({"names": kept, "row_type": row_type})
