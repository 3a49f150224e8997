"""An oracle in memory: a shape, and the way from ids to its vertex numbers."""

from typing import Any

import numpy as np
import pyarrow as pa

from ado_duck.algorithms.id_lookup import Texts, find_integers, find_texts, new_slots
from ado_duck.arrays import Array
from ado_duck.oracles.shape import Shape


class Loaded:
    def __init__(self, info: dict[str, Any], ids: pa.Array, shape: Shape) -> None:
        """`ids` holds each vertex number's id, as int64 or text."""
        self.info, self.ids, self.shape = info, ids, shape
        self._find: Any = find_integers if ids.type == pa.int64() else find_texts
        self._known = self._buffers(ids)
        self._slots = new_slots(len(ids))
        self._find(self._slots, self._known, self._known, True, np.empty(len(ids), np.int32))

    def numbers(self, ids: pa.Array) -> Array:
        """The vertex number of each id; -1 for NULL and for an unknown id."""
        numbers = np.empty(len(ids), np.int32)
        self._find(self._slots, self._known, self._buffers(ids), False, numbers)
        if ids.null_count:
            numbers[ids.is_null().to_numpy(zero_copy_only=False)] = -1
        return numbers

    def _buffers(self, ids: pa.Array) -> Any:
        if self._find is find_integers:
            return _view(ids.buffers()[1], np.int64, ids.offset, len(ids))
        if ids.type != pa.string():
            ids = ids.cast(pa.string())
        _, offsets, data = ids.buffers()
        return Texts(_view(offsets, np.int32, ids.offset, len(ids) + 1), _view(data, np.uint8, 0, data.size))


def _view(buffer: pa.Buffer | None, dtype: type, start: int, count: int) -> Array:
    array: Array = np.frombuffer(buffer or b"", dtype)[start : start + count]
    array.flags.writeable = False  # always, or numba compiles a kernel for each kind
    return array
