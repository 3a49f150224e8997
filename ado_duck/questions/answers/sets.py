"""Sets as Python gives them: ids in any container, or tables of points."""

from typing import Any, NamedTuple, Self

import numpy as np
import pyarrow as pa

from ado_duck.checks import choice, from_zero_up
from ado_duck.core.arrays import Array, ranges
from ado_duck.errors import AdoError
from ado_duck.inputs.keys import in_order_of_ids, keys_of, warn_if_none_known
from ado_duck.inputs.tables.points import Points, distinct_points, points_in
from ado_duck.oracles.loaded import Loaded
from ado_duck.questions import needs, results
from ado_duck.shapes.common.targets import TargetList, Targets

_Sets = dict[str, Any]  # Points or keys, by the name of their argument


class TwoSets(NamedTuple):
    """The arguments that all questions about sets have."""

    from_ids: Any
    to_ids: Any
    inward: bool
    max_metres: float

    @classmethod
    def checked(cls, from_ids: Any, to_ids: Any, direction: str, max_metres: float) -> Self:
        """The arguments as a user gives them."""
        is_inward = choice("direction", direction, ("out", "in")) == "in"
        return cls(from_ids, to_ids, is_inward, from_zero_up("max_metres", max_metres))


def distance_matrix(oracle: Loaded, given: TwoSets) -> Array:
    """The distance from each of the first set to each of the second; NaN where there is no answer."""
    sources, targets, index = _made_ready(oracle, _read(oracle, given), given)
    out = index.matrix(sources, len(targets))
    if sources.dtype.names:
        out[sources["site"] < 0] = out[:, targets["site"] < 0] = np.nan
        return out
    out[sources < 0] = out[:, targets < 0] = np.nan
    if (is_source := oracle.shape.is_source) is not None:
        out[np.ix_(~is_source[sources], ~is_source[targets])] = np.nan
    return out


def closest(oracle: Loaded, given: TwoSets, radius: float, k: int | None) -> pa.Table:
    """Each source's k nearest targets within the radius, as the rows of <name>_nearest; with no k, of _within."""
    id_type = oracle.info["id_type"]
    sets = {
        argument: distinct_points(one, argument) if isinstance(one, Points) else in_order_of_ids(one, id_type)
        for argument, one in _read(oracle, given).items()
    }
    sources, _, index = _made_ready(oracle, sets, given, radius, k)
    sizes, places, distances = index.closest(sources, np.zeros(len(sources), np.int64))
    source_ids, target_ids = (
        one.ids if isinstance(one, Points) else results.as_ids(one, id_type) for one in sets.values()
    )
    assert source_ids is not None
    assert target_ids is not None
    columns = {
        "source": source_ids.take(np.repeat(np.arange(len(sources)), sizes)),
        "target": target_ids.take(places),
        "distance": distances,
    }
    return pa.table(columns if k is None else columns | {"rank": ranges(np.ones_like(sizes), sizes)})


def _read(oracle: Loaded, given: TwoSets) -> _Sets:
    sets = {"from_ids": given.from_ids, "to_ids": given.to_ids}
    return {argument: points_in(ids) or _keys(oracle, ids, argument) for argument, ids in sets.items()}


def _keys(oracle: Loaded, ids: Any, argument: str) -> pa.Array:
    keys = keys_of(ids, oracle.info["id_type"])[0]
    numbers = oracle.numbers(keys)
    if isinstance(ids, str) and numbers[0] < 0:
        raise AdoError(f"{ids!r} is no vertex. In Python, give the ids themselves, as in con.table({ids!r}).")
    warn_if_none_known(argument, len(keys), numbers)
    return keys


def _made_ready(
    oracle: Loaded, sets: _Sets, given: TwoSets, radius: float | None = None, k: int | None = None
) -> tuple[Array, Array, Targets]:
    """The two sets as vertex numbers, or as snapped points if either holds points, and the second made ready."""
    if not any(isinstance(one, Points) for one in sets.values()):
        sources, targets = map(oracle.numbers, sets.values())
        return (
            sources,
            targets,
            oracle.shape.targets(TargetList(targets, len(targets), radius, k, given.inward)),
        )

    from ado_duck.questions.answers.point_sets import PointTargets

    needs.require(oracle.info, *needs.POINTS)
    sources, targets = (_snapped(oracle, one, argument, given.max_metres) for argument, one in sets.items())
    return sources, targets, PointTargets(oracle, TargetList(targets, len(targets), radius, k, given.inward))


def _snapped(oracle: Loaded, members: Any, argument: str, max_metres: float) -> Array:
    from ado_duck.questions.answers.point_sets import warn_if_off_network
    from ado_duck.questions.answers.snapped_points import at_vertices, snap

    if not isinstance(members, Points):
        return at_vertices(oracle, oracle.numbers(members))
    points = snap(oracle, members.lons, members.lats, max_metres).points
    warn_if_off_network(argument, points)
    return points
