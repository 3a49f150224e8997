"""The compiled functions for routes and points (sql/session.sql:routes)."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa

from ado_duck.core import sql
from ado_duck.core.arrays import Array
from ado_duck.core.sql import Connection
from ado_duck.options import from_zero_up

if TYPE_CHECKING:
    from ado_duck.oracles.loaded import Loaded

# A function has one type, so ids come in one of two fields.
STEPS = (
    "STRUCT(seq BIGINT, source BIGINT, target BIGINT, edge BIGINT, weight DOUBLE, distance DOUBLE, "
    "source_text VARCHAR, target_text VARCHAR, edge_text VARCHAR)[]"
)
TRAVEL = "STRUCT(distance DOUBLE, along DOUBLE, from_metres DOUBLE, to_metres DOUBLE)"


def create_route_functions(con: Connection, token: str, oracle_of: Callable[[pa.Array], "Loaded"]) -> None:
    """Each takes the oracle's handle first."""

    def create(name: str, answer: Callable[..., pa.Array], result: str) -> None:
        sql.create_batch_function(
            con,
            f"_ado_{name}_{token}",
            lambda handles, *columns: answer(oracle_of(handles), *columns),
            result,
        )

    create("along", _along, "DOUBLE")
    create("steps", _steps, STEPS)
    create("line", _line, "VARCHAR")
    create("snap", _snap, "STRUCT(vertex VARCHAR, metres DOUBLE)")
    create("travel", _travel, TRAVEL)
    create("spot", _spot, "STRUCT(site BIGINT, share DOUBLE)")


def spots_of(keys: pa.StructArray) -> Array:
    """From the values of the function spot."""
    from ado_duck.maps.snapping import SPOT

    spots = np.empty(len(keys), SPOT)
    spots["site"], spots["share"] = map(np.from_dlpack, keys.flatten())
    return spots


def with_nulls(values: Array) -> pa.Array:
    """In place of NaN. Built by hand: pa.array would import pandas, and hand the GIL to another thread."""
    return pa.Array.from_buffers(pa.float64(), len(values), [_known(values), pa.py_buffer(values)])


def _known(values: Array) -> pa.Buffer:
    return pa.py_buffer(np.packbits(values == values, bitorder="little"))


def _struct(fields: dict[str, pa.Array], known: Array) -> pa.Array:
    kind = pa.struct({name: field.type for name, field in fields.items()})
    return pa.Array.from_buffers(kind, len(known), [_known(known)], children=list(fields.values()))


def _floats(column: pa.Array) -> Array:
    return np.from_dlpack(column.fill_null(np.nan) if column.null_count else column)


def _limits(max_metres: pa.Array) -> Array:
    limits = _floats(max_metres)
    from_zero_up("max_metres", max_metres[int((limits >= 0).argmin())].as_py())
    return limits


def _along(oracle: "Loaded", sources: pa.Array, targets: pa.Array) -> pa.Array:
    from ado_duck.questions.along import along_between

    return with_nulls(along_between(oracle, oracle.numbers(sources), oracle.numbers(targets)))


def _steps(oracle: "Loaded", sources: pa.Array, targets: pa.Array) -> pa.Array:
    from ado_duck.questions.routes import routes_between

    offsets, fields = routes_between(oracle, oracle.numbers(sources), oracle.numbers(targets))
    for name in "source", "target", "edge":
        keys, integers, texts = (
            fields[name],
            pa.nulls(offsets[-1], pa.int64()),
            pa.nulls(offsets[-1], pa.string()),
        )
        fields[name], fields[f"{name}_text"] = (keys, texts) if keys.type == pa.int64() else (integers, keys)
    return pa.LargeListArray.from_arrays(
        offsets, pa.StructArray.from_arrays(list(fields.values()), list(fields))
    )


def _line(oracle: "Loaded", sources: pa.Array, targets: pa.Array) -> pa.Array:
    from ado_duck.questions.routes import lines_between

    return lines_between(oracle, oracle.numbers(sources), oracle.numbers(targets))


def _snap(oracle: "Loaded", max_metres: pa.Array, lons: pa.Array, lats: pa.Array) -> pa.Array:
    from ado_duck.questions.travel import snap

    _, vertices, metres = snap(oracle, _floats(lons), _floats(lats), _limits(max_metres))
    ids = oracle.ids.take(pa.array(vertices, mask=vertices < 0)).cast(pa.string())
    return _struct({"vertex": ids, "metres": with_nulls(metres)}, metres)


def _travel(oracle: "Loaded", max_metres: pa.Array, *degrees: pa.Array) -> pa.Array:
    from ado_duck.questions.travel import travel

    fields = travel(oracle, _limits(max_metres), *map(_floats, degrees))
    return _struct({name: with_nulls(values) for name, values in fields.items()}, fields["distance"])


def _spot(
    oracle: "Loaded", max_metres: pa.Array, is_point: pa.Array, keys: pa.Array, lons: pa.Array, lats: pa.Array
) -> pa.Array:
    """For the rows of one set, which are all points or all vertices."""
    from ado_duck.questions.travel import snap, spots_at

    if is_point[0].as_py():
        spots = snap(oracle, _floats(lons), _floats(lats), _limits(max_metres)).spots
    else:
        spots = spots_at(oracle, oracle.numbers(keys))
    return pa.StructArray.from_arrays([spots["site"].copy(), spots["share"].copy()], ["site", "share"])
