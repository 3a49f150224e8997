"""The arguments of questions, as Python and SQL give them, turned into what kernels take."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa

from ado_duck.checks import from_zero_up
from ado_duck.core.arrays import Array
from ado_duck.errors import AdoError

if TYPE_CHECKING:
    from ado_duck.oracles.loaded import Loaded


def pairs(oracle: "Loaded", u: Any, v: Any) -> tuple[Array, Array, tuple[int, ...]]:
    """The flat vertex numbers of ids in any container, and the shape that the ids broadcast to."""
    from ado_duck.inputs.keys import keys_of

    (source_keys, source_shape), (target_keys, target_shape) = (
        keys_of(ids, oracle.info["id_type"]) for ids in (u, v)
    )
    try:
        shape = np.broadcast_shapes(source_shape, target_shape)
    except ValueError:
        raise AdoError(
            f"u has shape {source_shape} and v has {target_shape}. Give equally many ids, or one."
        ) from None
    sources = np.broadcast_to(oracle.numbers(source_keys).reshape(source_shape), shape).flatten()
    targets = np.broadcast_to(oracle.numbers(target_keys).reshape(target_shape), shape).flatten()
    return sources, targets, shape


def points(degrees: tuple[Any, ...], max_metres: float) -> tuple[list[Array], Array, tuple[int, ...]]:
    """Flat degrees with NaN for None, max_metres for each row, and the shape that the degrees broadcast to."""
    limit = from_zero_up("max_metres", max_metres)
    try:
        arrays = np.broadcast_arrays(*(np.asarray(one, float) for one in degrees))
    except (TypeError, ValueError) as error:
        raise AdoError(
            f"Longitudes and latitudes must be numbers, or equally long arrays of them: {error}"
        ) from None
    return [array.ravel() for array in arrays], np.broadcast_to(limit, arrays[0].size), arrays[0].shape


def floats(column: pa.Array) -> Array:
    """A column of DOUBLE, with NaN for NULL."""
    return np.from_dlpack(column.fill_null(np.nan) if column.null_count else column)


def limits(max_metres: pa.Array) -> Array:
    """A column of max_metres. Its first value that is no number from 0 up is an error."""
    values = floats(max_metres)
    from_zero_up("max_metres", max_metres[int((values >= 0).argmin())].as_py())
    return values
