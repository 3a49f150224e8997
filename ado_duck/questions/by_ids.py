"""The questions as Python asks them: by ids in any container, and answered as NumPy or Arrow data."""

import os
from typing import Any

import numpy as np
import pyarrow as pa

from ado_duck.core.arrays import Array, ranges
from ado_duck.core.execution.job import Job
from ado_duck.errors import AdoError, needing_extra
from ado_duck.inputs.keys import ids_of, in_order_of_ids, keys_of, warn_if_none_known
from ado_duck.inputs.tables.points import Points, once_each, points_in
from ado_duck.oracles.info import check_able
from ado_duck.oracles.loaded import Loaded
from ado_duck.questions.evaluation import draw_samples, summarise
from ado_duck.questions.paths import detours_between, paths_between
from ado_duck.shapes.common.targets import Targets, all_rows, distance_matrix


class ByIds:
    def __init__(self, oracle: Loaded) -> None:
        self._oracle, self._id_type = oracle, oracle.info["id_type"]

    def distance(self, u: Any, v: Any) -> Any:
        sources, targets, shape = self._pairs(u, v)
        distances = self._oracle.shape.distances(sources, targets).reshape(shape)
        return distances if shape else float(distances)

    def detour(self, u: Any, v: Any) -> Any:
        sources, targets, shape = self._pairs(u, v)
        distances = detours_between(self._oracle, sources, targets).reshape(shape)
        return distances if shape else float(distances)

    def path(self, u: Any, v: Any) -> Any:
        sources, targets, shape = self._pairs(u, v)
        paths = [
            ids_of(path.values, self._id_type) if path.is_valid else None
            for path in paths_between(self._oracle, sources, targets)
        ]
        return paths if shape else paths[0]

    def along(self, u: Any, v: Any) -> Any:
        from ado_duck.questions.along import along_between

        check_able(self._oracle.info, "along")
        sources, targets, shape = self._pairs(u, v)
        sums = along_between(self._oracle, sources, targets).reshape(shape)
        return sums if shape else float(sums)

    def route(self, u: Any, v: Any) -> pa.Table:
        from ado_duck.questions.routes import routes_between

        sources, targets, shape = self._pairs(u, v)
        offsets, columns = routes_between(self._oracle, sources, targets)
        types = {"source": self._id_type, "target": self._id_type, "edge": self._oracle.info["edge_type"]}
        columns |= {name: _in_table(columns[name], id_type) for name, id_type in types.items()}
        pairs = {"pair": np.repeat(np.arange(len(sources)), np.diff(offsets))} if shape else {}
        return pa.table(pairs | columns)

    def line(self, u: Any, v: Any) -> Any:
        from ado_duck.questions.routes import lines_between

        check_able(self._oracle.info, "line")
        sources, targets, shape = self._pairs(u, v)
        lines = lines_between(self._oracle, sources, targets).to_pylist()
        return lines if shape else lines[0]

    def snap(self, lon: Any, lat: Any, max_metres: float) -> dict[str, Any]:
        from ado_duck.questions.travel import snap

        check_able(self._oracle.info, "snap")
        (lons, lats), shape = _degrees(lon, lat)
        _, vertices, metres = snap(self._oracle, lons, lats, max_metres)
        ids = np.full(len(vertices), None, object)
        ids[vertices >= 0] = ids_of(self._oracle.ids.take(vertices[vertices >= 0]), self._id_type)
        if shape:
            return {"vertex": ids.reshape(shape), "metres": metres.reshape(shape)}
        return {"vertex": ids[0], "metres": float(metres[0])}

    def travel(self, degrees: tuple[Any, ...], max_metres: float) -> dict[str, Any]:
        from ado_duck.questions.travel import travel

        check_able(self._oracle.info, "travel")
        flat, shape = _degrees(*degrees)
        fields = travel(self._oracle, np.broadcast_to(max_metres, len(flat[0])), *flat)
        return {name: values.reshape(shape) if shape else float(values[0]) for name, values in fields.items()}

    def matrix(self, from_ids: Any, to_ids: Any, inward: bool, max_metres: float) -> Array:
        oracle, sets = self._oracle, self._sets(from_ids, to_ids)
        if not any(isinstance(given, Points) for given in sets.values()):
            sources, targets = map(oracle.numbers, sets.values())
            return distance_matrix(oracle.shape, sources, targets, inward)
        sources, index, targets = self._among_points(sets, None, None, inward, max_metres)
        out = all_rows(index, sources, len(targets))
        out[sources["site"] < 0] = out[:, targets["site"] < 0] = np.nan
        return out

    def closest(
        self, from_ids: Any, to_ids: Any, radius: float, k: int | None, inward: bool, max_metres: float
    ) -> pa.Table:
        oracle = self._oracle
        sets = {
            argument: once_each(given, argument)
            if isinstance(given, Points)
            else in_order_of_ids(given, self._id_type)
            for argument, given in self._sets(from_ids, to_ids).items()
        }
        if any(isinstance(given, Points) for given in sets.values()):
            sources, index, _ = self._among_points(sets, radius, k, inward, max_metres)
        else:
            sources, targets = map(oracle.numbers, sets.values())
            index = Targets.of(oracle.shape, targets, len(targets), radius, k, inward)
        sizes, places, distances = index.closest(sources, np.zeros(len(sources), np.int64))
        ids: list[Any] = [
            one.ids if isinstance(one, Points) else _in_table(one, self._id_type) for one in sets.values()
        ]
        ends = ids[0].take(np.repeat(np.arange(len(sources)), sizes)), ids[1].take(places)
        return pa.table(
            [*ends, distances, ranges(np.ones_like(sizes), sizes)], ["source", "target", "distance", "rank"]
        )

    def evaluate(self, pairs: int, seed: int, plot: str | None) -> pa.Table:
        if plot is not None:
            with needing_extra("plot", "matplotlib"):
                from ado_duck.rendering.stretch_plot import save_plot
        with Job(os.cpu_count() or 1) as job:
            samples = draw_samples(self._oracle, pairs, seed, job)
        if plot is not None:
            save_plot(samples, self._oracle.info, plot)
        return pa.Table.from_pylist(summarise(samples, self._oracle.info["stretch"]))

    def _sets(self, from_ids: Any, to_ids: Any) -> dict[str, Any]:
        """Points or keys, by argument."""
        given = {"from_ids": from_ids, "to_ids": to_ids}
        return {argument: points_in(ids) or self._keys(ids, argument) for argument, ids in given.items()}

    def _among_points(
        self, sets: dict[str, Any], radius: float | None, k: int | None, inward: bool, max_metres: float
    ) -> tuple[Array, Targets, Array]:
        """The sources' spots, the targets made ready, and their spots."""
        from ado_duck.questions.point_sets import PointTargets, warn_if_off_network
        from ado_duck.questions.travel import snap, spots_at

        oracle, spots = self._oracle, []
        check_able(oracle.info, "travel")
        for argument, given in sets.items():
            if isinstance(given, Points):
                spots.append(snap(oracle, given.lons, given.lats, max_metres).spots)
                warn_if_off_network(argument, spots[-1])
            else:
                spots.append(spots_at(oracle, oracle.numbers(given)))
        return spots[0], PointTargets(oracle, spots[1], len(spots[1]), radius, k, inward), spots[1]

    def _keys(self, ids: Any, argument: str) -> pa.Array:
        keys = keys_of(ids, self._id_type)[0]
        numbers = self._oracle.numbers(keys)
        if isinstance(ids, str) and numbers[0] < 0:
            raise AdoError(
                f"{ids!r} is no vertex. In Python, give the ids themselves, as in con.table({ids!r})."
            )
        warn_if_none_known(argument, len(keys), numbers)
        return keys

    def _pairs(self, u: Any, v: Any) -> tuple[Array, Array, tuple[int, ...]]:
        """Flat vertex numbers, and the shape that the ids broadcast to."""
        ends = [keys_of(ids, self._id_type) for ids in (u, v)]
        try:
            shape = np.broadcast_shapes(ends[0][1], ends[1][1])
        except ValueError:
            raise AdoError(
                f"u has shape {ends[0][1]} and v has {ends[1][1]}. Give equally many ids, or one."
            ) from None
        sources, targets = (
            np.broadcast_to(self._oracle.numbers(keys).reshape(own), shape).flatten() for keys, own in ends
        )
        return sources, targets, shape


def _in_table(keys: pa.Array, id_type: str | None) -> pa.Array:
    return keys.cast(pa.uint64()) if id_type == "UBIGINT" else keys


def _degrees(*given: Any) -> tuple[list[Array], tuple[int, ...]]:
    """Flat, with NaN for None, and the shape that they broadcast to."""
    try:
        arrays = np.broadcast_arrays(*(np.asarray(one, float) for one in given))
    except (TypeError, ValueError) as error:
        raise AdoError(
            f"Longitudes and latitudes must be numbers, or equally long arrays of them: {error}"
        ) from None
    return [array.ravel() for array in arrays], arrays[0].shape
