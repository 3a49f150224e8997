"""The Python functions behind <name>_matrix, _nearest and _within (sql/sets.sql:compiled)."""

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
from ado_duck.db.runtime.row_functions import Handles
from ado_duck.oracles.info import TRAVEL_TABLES
from ado_duck.questions import QUESTIONS, arguments
from ado_duck.questions.declarations import SetQuestion
from ado_duck.questions.results import column

if TYPE_CHECKING:
    from ado_duck.oracles.loaded import Loaded
    from ado_duck.shapes.common.targets import TargetList, Targets

_KEPT_INDEXES = 16
_Members = Callable[[pa.Array], Array]  # from a set's keys to its vertex numbers or snapped points


class _Plan(NamedTuple):
    """How to read the sources of one call, and how to index its targets."""

    sources: _Members
    targets: Callable[[], "Targets"]


class SetFunctions:
    """The functions of one connection. A query first indexes its targets, and then asks for batches of sources."""

    def __init__(self, con: Connection, handles: Handles) -> None:
        self._handles, token = handles, handles.session.token
        self._plans: dict[int, _Plan] = {}  # of the latest query that had any, by the index's number
        self._indexes = functools.lru_cache(_KEPT_INDEXES)(operator.call)
        self._query, self._index_numbers, self._lock = -1, itertools.count(), threading.Lock()

        sql.create_function(con, f"_ado_sets_{token}", self._compiled_query, "VARCHAR")
        sql.create_batch_function(con, f"_ado_index_{token}", self._index, "BIGINT", side_effects=True)
        functions = {
            "snap_set": (self._snap_set, "STRUCT(site BIGINT, share DOUBLE)"),
            "rows": (functools.partial(self._by_index, _rows), "DOUBLE[]"),
            "closest": (
                functools.partial(self._by_index, _closest),
                "STRUCT(place INTEGER, distance DOUBLE, rank BIGINT)[]",
            ),
        }
        for name, (function, result) in functions.items():
            sql.create_batch_function(con, f"_ado_{name}_{token}", function, result)  # type: ignore[arg-type]

    def _compiled_query(self, build_id: str, asked: str) -> str:
        """The query that takes the portable one's place. After the question's name may come the words in and points."""
        name, *words = asked.split()
        question, session = QUESTIONS[name], self._handles.session
        assert isinstance(question, SetQuestion)
        values = {
            "token": session.token,
            "build_id": sql.literal(build_id),
            "width": question.block_width,
            "inward": int("in" in words),
        }
        snapped = []
        for side in "sources", "targets":
            values[side] = f"_ado_snapped_{side}" if "points" in words else f"_ado_{side}"
            if "points" in words:
                snapped.append(
                    sql.render("points:snapped_set", side=side, tables=" ".join(TRAVEL_TABLES), **values)
                )
        is_searched = session.by_build_id(build_id).shape.layout.is_searched
        values["asked"] = sql.render(
            "sets:source_by_source" if is_searched else "sets:in_any_order", **values
        )
        values["closest"] = sql.render("sets:closest", **values)
        ending = sql.render(f"sets:{question.compiled_section}", **values)
        return sql.render("sets:compiled", question=ending, snapped=" ".join(snapped), **values)

    def _snap_set(
        self, handles: pa.Array, max_metres: pa.Array, is_point: pa.Array, keys: pa.Array, *degrees: pa.Array
    ) -> pa.Array:
        """The snapped points for the rows of one set, which are all points or all vertices."""
        from ado_duck.questions.answers.snapped_points import at_vertices, snap

        oracle = self._handles.oracle(handles, TRAVEL_TABLES)
        if is_point[0].as_py():
            lons, lats = map(arguments.floats, degrees)
            points = snap(oracle, lons, lats, arguments.limits(max_metres)).points
        else:
            points = at_vertices(oracle, oracle.numbers(keys))
        return pa.StructArray.from_arrays([points["site"].copy(), points["share"].copy()], ["site", "share"])

    def _index(
        self,
        handles: pa.Array,
        queries: pa.Array,
        sources: pa.Array,
        counts: pa.Array,
        lists: pa.Array,
        *limits: pa.Array,
    ) -> pa.Array:
        """Plan an index for each row, and return its number. Only a lateral join has several rows.

        `lists` has the targets, and `counts` how many were given, with those that can be no id.
        """
        from ado_duck.shapes.common.targets import TargetList

        oracle, numbers = self._handles.oracle(handles), []
        members, indexed = _readers(oracle, sources.flatten(), lists.flatten(), sum(counts.to_pylist()))
        rows = zip(*(limit.to_pylist() for limit in limits), strict=True)
        with self._lock:
            if queries[0].as_py() != self._query:
                self._query, self._plans = queries[0].as_py(), {}
                self._indexes.cache_clear()
            for i, (width, k, radius, inward) in enumerate(rows):
                numbers.append(next(self._index_numbers))
                wanted = TargetList(members(lists[i : i + 1].flatten()), width, radius, k, bool(inward))
                self._plans[numbers[-1]] = _Plan(members, functools.partial(indexed, wanted))
        self._indexes(self._plans[numbers[0]].targets)  # It is made once, before several threads want it.
        return column(np.array(numbers))

    def _by_index(
        self,
        ask: Callable[["Targets", Array, Array], pa.Array],
        indexes: pa.Array,
        sources: pa.Array,
        blocks: pa.Array,
    ) -> pa.Array:
        """Put a question to each row's index, about the row's source and its block of targets."""

        def answers(number: int, rows: Array | slice) -> pa.Array:
            plan = self._plans[number]
            return ask(
                self._indexes(plan.targets), plan.sources(sources)[rows], np.from_dlpack(blocks)[rows].copy()
            )

        numbers = np.from_dlpack(indexes)
        if (numbers == numbers[0]).all():
            return answers(numbers[0], slice(None))
        parts = [answers(number, numbers == number) for number in np.unique(numbers)]
        return pa.concat_arrays(parts).take(inverse(np.argsort(numbers, kind="stable")))


def _readers(
    oracle: "Loaded", sources: pa.Array, targets: pa.Array, target_count: int
) -> tuple[_Members, Callable[["TargetList"], "Targets"]]:
    """How to read the two sets' keys, and how to index the targets. It warns of members that are lost."""
    from ado_duck.inputs.keys import warn_if_none_known

    sets = {"from_ids": (sources, len(sources)), "to_ids": (targets, target_count)}
    if not pa.types.is_struct(sources.type):
        for argument, (keys, count) in sets.items():
            warn_if_none_known(argument, count, oracle.numbers(keys))
        return oracle.numbers, oracle.shape.targets

    from ado_duck.questions.answers.point_sets import PointTargets, are_points, warn_if_off_network
    from ado_duck.questions.answers.snapped_points import vertices_at

    has_points = False
    for argument, (keys, count) in sets.items():
        if are_points(oracle, points := _snapped_points(keys)):
            warn_if_off_network(argument, points)
            has_points = True
        else:
            warn_if_none_known(argument, count, vertices_at(oracle, points))
    if has_points:
        return _snapped_points, functools.partial(PointTargets, oracle)
    return lambda keys: vertices_at(oracle, _snapped_points(keys)), oracle.shape.targets


def _snapped_points(keys: pa.StructArray) -> Array:
    """The reverse of what `_snap_set` returns."""
    from ado_duck.snapping.snapper import SNAPPED_POINT

    points = np.empty(len(keys), SNAPPED_POINT)
    points["site"], points["share"] = map(np.from_dlpack, keys.flatten())
    return points


def _rows(targets: "Targets", sources: Array, blocks: Array) -> pa.Array:
    rows = targets.rows(sources, blocks)
    return pa.LargeListArray.from_arrays(
        column(np.arange(len(rows) + 1) * targets.width), column(rows.ravel())
    )


def _closest(targets: "Targets", sources: Array, blocks: Array) -> pa.Array:
    sizes, places, distances = targets.closest(sources, blocks)
    fields = [column(values) for values in (places, distances, ranges(np.ones_like(sizes), sizes))]
    found = pa.StructArray.from_arrays(fields, ["place", "distance", "rank"])
    return pa.LargeListArray.from_arrays(column(offsets_of(sizes)), found)
