"""The seconds that traffic loses at junctions, in turning and in giving way.

An *arm* is a street's end, seen from its junction. A *move* leads from one arm of a junction into another.
"""

import numpy as np

from ado_duck.core.arrays import Array, offsets_of, ranges
from ado_duck.maps.osm.objects import Ways
from ado_duck.maps.osm.streets import Junctions, Streets
from ado_duck.maps.osm.workspace import Workspace

_TURN_SPREAD = 14  # in degrees: how gradually the cost of a turn rises around a right angle


def junction_waits(streets: Streets, junctions: Junctions, ways: Ways, work: Workspace) -> Array:
    """Return the seconds lost at the two ends of each street, by direction."""
    settings, waits = work.profile["setting"], np.zeros(streets.ends.shape)
    if not settings["turn_seconds"] and not settings["junction_seconds"]:
        return waits
    arms, arm_counts = np.argsort(streets.ends.ravel()), np.bincount(streets.ends.ravel())
    offsets = offsets_of(arm_counts)
    for part in work.batches("timing the map's turns", len(arm_counts)):
        end, street = np.divmod(arms[offsets[part.start] : offsets[part.stop]], len(streets.way))
        inward, outward = (ways.usual_kmh[direction, streets.way[street]] for direction in (1 - end, end))
        approach, other = _moves(arm_counts[part])

        # Besides the street's own continuation, another that is no smaller meets it.
        is_rival = np.maximum(inward, outward)[other] >= inward[approach]
        gives_way = np.bincount(approach[is_rival], minlength=len(street)) > 1

        is_fork = junctions.arms[streets.ends[end, street]] > 2
        is_turn = (is_fork & (inward > 0))[approach] & (outward > 0)[other]
        approach, other = approach[is_turn], other[is_turn]
        heading = streets.heading[end, street]
        bend = ((heading + 180 * (1 - end)) % 360)[approach] - ((heading + 180 * end) % 360)[other]
        seconds = settings["turn_seconds"] * 2 / (1 + np.exp((abs(abs(bend) - 180) - 90) / _TURN_SPREAD))

        # An edge cannot know the next one. So arriving costs what the gentlest turn from there does, and leaving
        # the least that is then left of any turn into it: the stem of a T pays both ways, and its bar nothing.
        gentlest = _least(seconds, approach, len(street))
        waits[1 - end, street] += np.maximum(gentlest, gives_way * settings["junction_seconds"])
        waits[end, street] += _least(seconds - gentlest[approach], other, len(street))
    return waits


def _moves(arm_counts: Array) -> tuple[Array, Array]:
    """Return each pair of different arms of one junction, where the arms are numbered junction by junction."""
    first_arm, count = (np.repeat(values, arm_counts) for values in (offsets_of(arm_counts)[:-1], arm_counts))
    approach, other = np.repeat(np.arange(len(count)), count), ranges(first_arm, count)
    is_move = approach != other
    return approach[is_move], other[is_move]


def _least(seconds: Array, arm: Array, count: int) -> Array:
    """Return the least of the seconds that belong to each of `count` arms, or 0 where none do."""
    least = np.full(count, np.inf)
    np.minimum.at(least, arm, seconds)
    return np.where(np.isinf(least), 0, least)
