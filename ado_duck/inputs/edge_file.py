"""What the reader of a file, or of another library's graph, hands on."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    import pyarrow as pa


class EdgeFile(NamedTuple):
    """The rows of an input, and what the input declares about its graph."""

    table: pa.Table
    vertices: pa.Array | None = None  # all the vertices that the file declares
    directed: bool | None = None  # None if the file does not say
    vertex_attributes: Mapping[str, pa.Array] = MappingProxyType({})  # as text, in the order of `vertices`
    not_weights: Collection[
        str
    ] = ()  # columns that are declared as text, or as something other than a length
    weight_doubt: str | None = None  # a warning for a user who has not chosen the weight
    crs: str | None = None  # the coordinate reference system of the vertices' attributes x and y
