"""An oracle in memory: a shape, the way from ids to its vertex numbers, and perhaps its edges."""

import threading
from collections.abc import Callable, Collection
from typing import Any, TypeVar

import numpy as np
import pyarrow as pa

from ado_duck.core.arrays import Array
from ado_duck.core.graphs.input_edges import Links
from ado_duck.errors import AdoError
from ado_duck.oracles.id_lookup import Texts, find_dense, find_integers, find_texts, new_slots
from ado_duck.oracles.info import LINK_INFO, link_tables
from ado_duck.shapes.common.network import Network
from ado_duck.shapes.shape import Shape

_Finder = Callable[[pa.Array, Array], None]
_Derived = TypeVar("_Derived")


class Loaded:
    """One build of an oracle, which any number of threads and connections may ask."""

    def __init__(
        self, info: dict[str, Any], ids: pa.Array, shape: Shape, network: Network | None = None
    ) -> None:
        """`ids` holds each vertex number's id, as int64 or text. Distances need no network."""
        self.info, self.ids, self.shape, self.network = info, ids, shape, network
        self._links = _unread_links(info) if network is None else network.graph.links
        self._find = _integer_finder(_integers(ids)) if ids.type == pa.int64() else _text_finder(ids)
        self._derived: dict[object, Any] = {}
        self._deriving = threading.RLock()

    def derived(self, make: Callable[["Loaded"], _Derived]) -> _Derived:
        """What `make` gives, made on first use. It must not refer to the oracle, which would then outlive its use."""
        with self._deriving:
            if make not in self._derived:
                self._derived[make] = make(self)
            return self._derived[make]

    @property
    def links(self) -> Links:
        """The input's edges, of an oracle that has them."""
        assert self._links is not None
        return self._links

    def has_read(self, tables: Collection[str]) -> bool:
        """Whether it holds all of these LATER_TABLES, as far as it has such tables at all."""
        if "edges" in tables and self.network is None:
            return False
        return all(table in self.links.tables for table in link_tables(self.info) if table in tables)

    @property
    def follows_labels(self) -> bool:
        """Whether its paths are found by following its labels, as against a search."""
        return self.info["paths"] not in (None, "search")

    def numbers(self, ids: pa.Array) -> Array:
        """The vertex number of each id; -1 for NULL and for an unknown id."""
        if (ids.type == pa.int64()) != (self.ids.type == pa.int64()):
            raise AdoError(
                f"Oracle {self.info['name']!r} has got ids of another type meanwhile. Run the query again."
            )
        numbers = np.empty(len(ids), np.int32)
        self._find(ids, numbers)
        if ids.null_count:
            numbers[ids.is_null().to_numpy(zero_copy_only=False)] = -1
        return numbers


def _unread_links(info: dict[str, Any]) -> Links | None:
    """The links of a stored oracle that has them, with none of their tables yet."""
    return Links({}, **{column: info[column] for column in LINK_INFO}) if link_tables(info) else None


def _integer_finder(known: Array) -> _Finder:
    lowest, highest = (int(known.min()), int(known.max())) if len(known) else (0, -1)
    if highest - lowest < 8 * len(known):  # The array is then no larger than the hash table.
        numbers = np.full(highest - lowest + 1, -1, np.int32)
        numbers[known - lowest] = np.arange(len(known))
        return lambda ids, out: find_dense(numbers, lowest, _integers(ids), out)
    slots = new_slots(len(known))
    find_integers(slots, known, True, np.empty(len(known), np.int32))
    return lambda ids, out: find_integers(slots, _integers(ids), False, out)


def _text_finder(known: pa.Array) -> _Finder:
    slots, texts = new_slots(len(known)), _texts(known)
    find_texts(slots, texts, texts, np.empty((len(known), 2), np.int64), True, np.empty(len(known), np.int32))
    return lambda ids, out: find_texts(
        slots, texts, _texts(ids), np.empty((len(ids), 2), np.int64), False, out
    )


def _integers(ids: pa.Array) -> Array:
    return _view(ids.buffers()[1], np.int64, ids.offset, len(ids))


def _texts(ids: pa.Array) -> Texts:
    if ids.type != pa.string():
        ids = ids.cast(pa.string())
    _, offsets, data = ids.buffers()
    return Texts(_view(offsets, np.int32, ids.offset, len(ids) + 1), _view(data, np.uint8, 0, data.size))


def _view(buffer: pa.Buffer | None, dtype: type, start: int, count: int) -> Array:
    array: Array = np.frombuffer(buffer or b"", dtype)[start : start + count]
    array.flags.writeable = False  # Were only some read-only, numba would compile a kernel for each kind.
    return array
