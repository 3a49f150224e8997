"""The searched graph's tables, and its answers."""

import functools
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pyarrow as pa

from ado_duck.core.arrays import Adjacency, Array
from ado_duck.core.execution.interrupts import in_rounds
from ado_duck.shapes.common.lists import check_range, list_columns, list_table
from ado_duck.shapes.common.network import Network, PathFinder
from ado_duck.shapes.common.pool import Pool
from ado_duck.shapes.common.reader import Damaged, Reader
from ado_duck.shapes.search import MANY_HOPS, NO_WAY, hops, lengths
from ado_duck.shapes.search.front import Front
from ado_duck.shapes.search.index import DETOUR, DISTANCE, PATH, SearchIndex
from ado_duck.shapes.search.layout import SEARCH
from ado_duck.shapes.shape import Shape

if TYPE_CHECKING:
    from ado_duck.shapes.common.targets import TargetList, Targets

_PREFIXES = ("", "in_")
_BUFFER = 1 << 18  # vertices
_NO_PATHS = np.empty(0, np.uint32)


class Searched(Shape):
    """Answers each pair by a search from both ends."""

    layout = SEARCH

    def __init__(self, arcs: list[Adjacency], ranks: Array, landmarks: list[Array]) -> None:
        """The lists have the ways out and, if directed, those in."""
        self._sides = list(zip(_PREFIXES, arcs, landmarks, strict=False))
        self._counts_hops = landmarks[0].dtype == np.uint8
        no_way = float(NO_WAY) if self._counts_hops else np.inf
        self.index = SearchIndex(arcs[0], arcs[-1], ranks, landmarks[0], landmarks[-1], no_way)
        self.entries = sum(len(side.targets) for side in arcs) + sum(side.size for side in landmarks)
        new_scratch = hops.Scratch.of if self._counts_hops else lengths.Scratch.of
        self._scratch: Pool[Any] = Pool(functools.partial(new_scratch, len(ranks)))
        self._fronts = Pool(functools.partial(Front.of, len(ranks)))
        prefixes, kind = _PREFIXES[: len(arcs)], "INTEGER" if self._counts_hops else "DOUBLE"
        self.sql_values = {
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
        return self._answers(DETOUR, sources, targets, _NO_PATHS)[0]

    def targets(self, wanted: "TargetList") -> "Targets":
        from ado_duck.shapes.search.sets import BySearch, is_worth_searching

        if is_worth_searching(self.index, wanted, lambda: self._work_of_a_pair):
            return BySearch(wanted, self.index, self._fronts)
        return super().targets(wanted)

    def path_finder(self, network: Network, follows_labels: bool) -> PathFinder:
        return self._paths

    def _paths(self, sources: Array, targets: Array) -> tuple[Array, Array]:
        buffer = np.empty(self.index.ranks.size + _BUFFER, np.uint32)
        sizes, parts = self._answers(PATH, sources, targets, buffer)
        return np.where(sizes < np.inf, sizes, 0).astype(np.int64), np.concatenate([_NO_PATHS, *parts])

    @functools.cached_property
    def _work_of_a_pair(self) -> float:
        """The mean work of a few pairs, whose ends are drawn by degree. There must be an arc."""
        random, arcs = np.random.default_rng(0), (self.index.back, self.index.out)
        sources, targets = (random.choice(side.targets, 32).astype(np.int32) for side in arcs)
        done, _, work = self._round(DISTANCE, sources, targets, np.empty(32), _NO_PATHS)
        return work / done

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
        """Each pair's answer, and the vertices of their paths in several parts."""
        out, parts = np.empty(len(sources)), []

        def some(first: int) -> int:
            done, written, _ = self._round(question, sources[first:], targets[first:], out[first:], buffer)
            parts.append(buffer[:written].copy())
            return done

        in_rounds(len(out), some)
        return out, parts

    def _round(
        self, question: int, sources: Array, targets: Array, out: Array, buffer: Array
    ) -> tuple[int, int, int]:
        """Answer the first few pairs, as `hops.answer` does."""
        answer = hops.answer if self._counts_hops else lengths.answer
        with self._scratch.borrowed() as scratch:
            return answer(self.index, question, sources, targets, scratch, out, buffer)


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
