"""The compiled side of the stored macros (sql/session.sql)."""

import functools
import itertools
import operator
import threading
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pyarrow as pa

from ado_duck.core import sql
from ado_duck.core.arrays import Array, inverse, offsets_of, ranges
from ado_duck.core.sql import Connection
from ado_duck.db.runtime.route_lookups import create_route_functions, spots_of, with_nulls
from ado_duck.db.session import Session
from ado_duck.shapes import SHAPES

if TYPE_CHECKING:
    from ado_duck.oracles.loaded import Loaded
    from ado_duck.shapes.common.targets import Targets

# Targets in a block. DuckDB asks for 2,048 sources at a time, and the answers to those must fit in memory.
_WIDTHS = {"matrix": 1024, "within": 32_768, "nearest": 2**31}
_KEPT_INDEXES = 16
_Question = Callable[["Targets", Array, Array], pa.Array]


class _Plan(NamedTuple):
    sources: Callable[[pa.Array], Array]  # from keys to what the index takes
    targets: Callable[[], "Targets"]


class Lookups:
    def __init__(self, con: Connection, session: Session) -> None:
        self._session = session
        self._build_ids: dict[int, str] = {}  # by handle, which is cheaper to pass with every row
        # How to make each index of the latest query that had any, and those last made.
        self._plans: dict[int, _Plan] = {}
        self._indexes = functools.lru_cache(_KEPT_INDEXES)(operator.call)
        self._query, self._index_numbers, self._lock = -1, itertools.count(), threading.Lock()

        token, found = session.token, "STRUCT(place INTEGER, distance DOUBLE, rank BIGINT)[]"
        sql.create_function(con, f"_ado_open_{token}", self.open, "BIGINT")
        sql.create_function(con, f"_ado_sets_{token}", self.sets_query, "VARCHAR")
        sql.create_batch_function(con, f"_ado_lookup_{token}", self.distances, "DOUBLE")
        sql.create_batch_function(con, f"_ado_detour_{token}", self.detours, "DOUBLE")
        sql.create_batch_function(con, f"_ado_path_{token}", self.paths, "BIGINT[]")
        sql.create_batch_function(con, f"_ado_text_path_{token}", self.paths, "VARCHAR[]")
        sql.create_batch_function(con, f"_ado_index_{token}", self.index, "BIGINT", side_effects=True)
        sql.create_batch_function(
            con, f"_ado_rows_{token}", functools.partial(self._by_index, _rows), "DOUBLE[]"
        )
        sql.create_batch_function(
            con, f"_ado_closest_{token}", functools.partial(self._by_index, _closest), found
        )
        create_route_functions(con, token, functools.partial(self._oracle, with_network=True))
        con.execute(sql.render("session:routes", token=token, signpost=sql.render("macros:signpost")))

    def open(self, build_id: str, with_network: bool) -> int:
        """Runs while the query is planned, so that all of DuckDB's threads are free to read the tables."""
        self._session.by_build_id(build_id, with_network)
        handle = hash(build_id)
        self._build_ids[handle] = build_id
        return handle

    def distances(self, handles: pa.Array, sources: pa.Array, targets: pa.Array) -> pa.Array:
        oracle = self._oracle(handles)
        return with_nulls(oracle.shape.distances(oracle.numbers(sources), oracle.numbers(targets)))

    def detours(self, handles: pa.Array, sources: pa.Array, targets: pa.Array) -> pa.Array:
        from ado_duck.questions.paths import detours_between

        oracle = self._oracle(handles)
        return with_nulls(detours_between(oracle, oracle.numbers(sources), oracle.numbers(targets)))

    def paths(self, handles: pa.Array, sources: pa.Array, targets: pa.Array) -> pa.Array:
        from ado_duck.questions.paths import paths_between

        oracle = self._oracle(handles, with_network=True)
        return paths_between(oracle, oracle.numbers(sources), oracle.numbers(targets))

    def sets_query(self, build_id: str, question: str) -> str:
        """After its name, the question may have the words in and points."""
        question, *words = question.split()
        values = {
            "token": self._session.token,
            "build_id": sql.literal(build_id),
            "width": _WIDTHS[question],
            "rank": ", found.rank" if question == "nearest" else "",
            "inward": int("in" in words),
        }
        sides = ("sources", "targets")
        values |= {side: f"_ado_{side}{'_spots' * ('points' in words)}" for side in sides}
        spotted = [sql.render("points:spotted", side=side, **values) for side in sides if "points" in words]
        last_part = sql.render(f"sets:compiled_{'matrix' if question == 'matrix' else 'closest'}", **values)
        is_searched = SHAPES[self._session.by_build_id(build_id).shape.name].is_searched
        values["asked"] = sql.render(
            f"sets:{'source_by_source' if is_searched else 'in_any_order'}", **values
        )
        return sql.render("sets:compiled", question=last_part, spotted=" ".join(spotted), **values)

    def index(
        self,
        handles: pa.Array,
        queries: pa.Array,
        sources: pa.Array,
        counts: pa.Array,
        lists: pa.Array,
        *limits: pa.Array,
    ) -> pa.Array:
        """There is one row, or in a lateral join one for each different set of arguments.

        `lists` has the targets, and `counts` how many were given, with those that can be no id.
        """
        oracle, numbers = self._oracle(handles), []
        members, targets_of = _reading(oracle, sources.flatten(), lists.flatten(), sum(counts.to_pylist()))
        with self._lock:
            if queries[0].as_py() != self._query:
                self._query, self._plans = queries[0].as_py(), {}
                self._indexes.cache_clear()
            for i, (width, k, radius, inward) in enumerate(
                zip(*(limit.to_pylist() for limit in limits), strict=True)
            ):
                numbers.append(next(self._index_numbers))
                arguments = members(lists[i : i + 1].flatten()), width, radius, k, bool(inward)
                self._plans[numbers[-1]] = _Plan(members, functools.partial(targets_of, *arguments))
        self._indexes(self._plans[numbers[0]].targets)  # once, before several threads want it
        return _array(np.array(numbers))

    def _by_index(self, ask: _Question, handles: pa.Array, sources: pa.Array, blocks: pa.Array) -> pa.Array:
        def answers(handle: int, rows: Array | slice) -> pa.Array:
            plan = self._plans[handle]
            return ask(
                self._indexes(plan.targets), plan.sources(sources)[rows], np.from_dlpack(blocks)[rows].copy()
            )

        numbers = np.from_dlpack(handles)
        if (numbers == numbers[0]).all():
            return answers(numbers[0], slice(None))
        parts = [answers(handle, numbers == handle) for handle in np.unique(numbers)]
        return pa.concat_arrays(parts).take(inverse(np.argsort(numbers, kind="stable")))

    def _oracle(self, handles: pa.Array, with_network: bool = False) -> "Loaded":
        return self._session.by_build_id(self._build_ids[handles[0].as_py()], with_network)


def _reading(
    oracle: "Loaded", sources: pa.Array, targets: pa.Array, target_count: int
) -> tuple[Callable[[pa.Array], Array], Callable[..., "Targets"]]:
    """How to read the two sets' keys, and how to make the targets ready. It warns of those that are lost."""
    from ado_duck.inputs.keys import warn_if_none_known
    from ado_duck.shapes.common.targets import Targets

    sets = {"from_ids": (sources, len(sources)), "to_ids": (targets, target_count)}
    has_points, has_spots = False, pa.types.is_struct(sources.type)

    def members(keys: pa.Array) -> Array:
        return vertices_at(oracle, spots_of(keys)) if has_spots else oracle.numbers(keys)

    if has_spots:
        from ado_duck.questions.point_sets import PointTargets, are_points, warn_if_off_network
        from ado_duck.questions.travel import vertices_at

        for argument, (keys, _) in list(sets.items()):
            if are_points(oracle, spots := spots_of(keys)):
                warn_if_off_network(argument, spots)
                has_points = True
                del sets[argument]
    for argument, (keys, count) in sets.items():
        warn_if_none_known(argument, count, members(keys))
    if has_points:
        return spots_of, functools.partial(PointTargets, oracle)
    return members, functools.partial(Targets.of, oracle.shape)


def _rows(targets: "Targets", sources: Array, blocks: Array) -> pa.Array:
    rows = targets.rows(sources, blocks)
    return pa.LargeListArray.from_arrays(
        _array(np.arange(len(rows) + 1) * targets.width), _array(rows.ravel())
    )


def _closest(targets: "Targets", sources: Array, blocks: Array) -> pa.Array:
    sizes, places, distances = targets.closest(sources, blocks)
    columns = [_array(column) for column in (places, distances, ranges(np.ones_like(sizes), sizes))]
    found = pa.StructArray.from_arrays(columns, ["place", "distance", "rank"])
    return pa.LargeListArray.from_arrays(_array(offsets_of(sizes)), found)


def _array(values: Array) -> pa.Array:
    """Built by hand: pa.array would import pandas, and hand the GIL to another thread."""
    return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), len(values), [None, pa.py_buffer(values)])
