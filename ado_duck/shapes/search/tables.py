"""The searched graph's tables, and its answers."""

import contextlib
import functools
from collections.abc import Callable, Iterator
from typing import Any, Self

import numpy as np
import pyarrow as pa

from ado_duck.core.arrays import Adjacency, Array
from ado_duck.core.execution.interrupts import in_spells
from ado_duck.shapes.common.lists import check_range, list_columns, list_table
from ado_duck.shapes.search import MANY_HOPS, NO_WAY, hops, lengths
from ado_duck.shapes.search.index import DETOUR, DISTANCE, PATH, Index
from ado_duck.shapes.shape import Damaged, Reader

_PREFIXES = ("", "in_")
_BUFFER = 1 << 18  # vertices
_NO_PATHS = np.empty(0, np.uint32)


class Searched:
    """Answers each pair by a search from both ends."""

    name, hub_count = "search", 0

    def __init__(self, arcs: list[Adjacency], ranks: Array, landmarks: list[Array]) -> None:
        """The lists have the ways out and, if directed, those in."""
        self._sides = list(zip(_PREFIXES, arcs, landmarks, strict=False))
        self._counts_hops = landmarks[0].dtype == np.uint8
        no_way = float(NO_WAY) if self._counts_hops else np.inf
        self.index = Index(arcs[0], arcs[-1], ranks, landmarks[0], landmarks[-1], no_way)
        self.entries = sum(len(side.targets) for side in arcs) + sum(side.size for side in landmarks)
        self._idle: dict[object, list[Any]] = {}
        prefixes, kind = _PREFIXES[: len(arcs)], "INTEGER" if self._counts_hops else "DOUBLE"
        self.sql_values: dict[str, object] = {
            "arc_lists": ", ".join(f"{way}neighbours INTEGER[], {way}weights DOUBLE[]" for way in prefixes),
            "landmark_lists": ", ".join(f"{way}distances {kind}[]" for way in prefixes),
            "back": prefixes[-1],
            "counts_hops": self._counts_hops,
            "many": MANY_HOPS if self._counts_hops else "'Infinity'::DOUBLE",
            "no_way": NO_WAY if self._counts_hops else "'Infinity'::DOUBLE",
        }

    def distances(self, sources: Array, targets: Array) -> Array:
        return self._answers(DISTANCE, sources, targets, _NO_PATHS)[0]

    def detours(self, sources: Array, targets: Array) -> Array:
        """As `distances`, each without the edge from its source to its target."""
        return self._answers(DETOUR, sources, targets, _NO_PATHS)[0]

    def paths(self, sources: Array, targets: Array) -> tuple[Array, Array]:
        """The number of vertices on each pair's path, or 0, and all those."""
        sizes, parts = self._answers(
            PATH, sources, targets, np.empty(self.index.ranks.size + _BUFFER, np.uint32)
        )
        return np.where(sizes < np.inf, sizes, 0).astype(np.int64), np.concatenate([_NO_PATHS, *parts])

    @functools.cached_property
    def work_of_a_pair(self) -> float:
        """The mean of a few, whose ends are drawn by degree. There must be an arc."""
        random, arcs = np.random.default_rng(0), (self.index.back, self.index.out)
        sources, targets = (random.choice(side.targets, 32).astype(np.int32) for side in arcs)
        done, _, work = self._spell(DISTANCE, sources, targets, np.empty(32), _NO_PATHS)
        return work / done

    @contextlib.contextmanager
    def scratch(self, new: Callable[[int], Any]) -> Iterator[Any]:
        """Space for one thread, which is kept for the next."""
        idle = self._idle.setdefault(new, [])
        try:
            space = idle.pop()
        except IndexError:
            space = new(len(self.index.ranks))
        yield space
        idle.append(space)

    def tables(self) -> dict[str, pa.Table]:
        n, count = self.index.to_landmarks.shape
        numbers = np.arange(n, dtype=np.int32)
        arcs = pa.table({"number": numbers})
        landmarks = list_table(2 * np.arange(n + 1), {"ranks": self.index.ranks.ravel()}, number=numbers)
        for way, (offsets, targets, weights, _), distances in self._sides:
            arcs = _with_lists(arcs, f"{way}neighbours", offsets, targets)
            arcs = _with_lists(arcs, f"{way}weights", offsets * (not self._counts_hops), weights)
            stored = distances.ravel().astype(np.int32 if self._counts_hops else float, copy=False)
            landmarks = _with_lists(landmarks, f"{way}distances", count * np.arange(n + 1), stored)
        return {"arcs": arcs, "landmarks": landmarks}

    @classmethod
    def from_tables(cls, read: Reader, vertex_count: int) -> Self:
        ways = _PREFIXES[: 1 + bool(read.info["directed"])]
        ranks = _rows(read, "ranks", vertex_count, np.int32)
        landmarks = [_distances(read, f"{way}distances", vertex_count) for way in ways]
        first, last = landmarks[0], landmarks[-1]
        if ranks.size != 2 * vertex_count or (first.shape, first.dtype) != (last.shape, last.dtype):
            raise Damaged("the lists of landmarks differ in length or type")
        return cls(
            [_arcs(read, way, vertex_count, first.dtype != np.uint8) for way in ways], ranks, landmarks
        )

    def _answers(
        self, question: int, sources: Array, targets: Array, buffer: Array
    ) -> tuple[Array, list[Array]]:
        out, parts = np.empty(len(sources)), []

        def some(first: int) -> int:
            done, written, _ = self._spell(question, sources[first:], targets[first:], out[first:], buffer)
            parts.append(buffer[:written].copy())
            return done

        in_spells(len(out), some)
        return out, parts

    def _spell(
        self, question: int, sources: Array, targets: Array, out: Array, buffer: Array
    ) -> tuple[int, int, int]:
        search: Any = hops if self._counts_hops else lengths
        with self.scratch(search.Scratch.of) as scratch:
            return search.answer(self.index, question, sources, targets, scratch, out, buffer)


def _with_lists(table: pa.Table, column: str, offsets: Array, values: Array) -> pa.Table:
    return table.append_column(column, list_table(offsets, {column: values})[column])


def _rows(read: Reader, column: str, n: int, *types: type) -> Array:
    """A column of landmarks, whose lists are equally long."""
    offsets, values = list_columns(read, "landmarks", n, **{column: types})
    if np.any(np.diff(offsets) != len(values) // max(n, 1)):
        raise Damaged(f"the lists of {column} differ in length")
    return values.reshape(n, len(values) // max(n, 1))


def _distances(read: Reader, column: str, n: int) -> Array:
    distances = _rows(read, column, n, np.int32, np.float64)
    if distances.shape[1] > n:
        raise Damaged("there are more landmarks than vertices")
    check_range(column, distances.ravel(), 0, NO_WAY if distances.dtype == np.int32 else np.inf)
    return distances.astype(np.uint8) if distances.dtype == np.int32 else distances


def _arcs(read: Reader, way: str, n: int, is_weighted: bool) -> Adjacency:
    offsets, targets = list_columns(read, "arcs", n, **{f"{way}neighbours": (np.int32,)})
    weight_offsets, weights = list_columns(read, "arcs", n, **{f"{way}weights": (np.float64,)})
    if not np.array_equal(weight_offsets, offsets * is_weighted):
        raise Damaged("neighbours and weights differ in length")
    check_range("neighbours", targets, 0, n - 1)
    check_range("weights", weights, 0, 1e300)
    return Adjacency.of(offsets, targets.view(np.uint32), weights)
