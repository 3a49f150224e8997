"""The first pass over a map: its ways, marked nodes and turn restrictions, and what their tags mean to a profile.

Millions of objects share a few thousand sets of relevant tags, so SQL works out the meaning of each *tag set* once.
An array of two rows has one for each direction: along the way, and against it.
"""

from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ado_duck.core.arrays import Array
from ado_duck.errors import AdoError
from ado_duck.maps.osm.file import ONE_VERSION, MapFile, osmium
from ado_duck.maps.osm.workspace import Workspace
from ado_duck.maps.profiles import Profile

_COPIES = 3  # of the objects that exist at once while they are sorted


class Ways(NamedTuple):
    """The ways that can be travelled, in the order of their ids."""

    id: Array
    size: Array  # the number of its nodes
    kmh: Array  # by direction, and 0 where that is closed
    usual_kmh: Array  # the same for the way's class, whatever its limits
    is_local: Array
    duration: Array  # a ferry's seconds, or 0
    names: pa.Table  # name, ref and highway


class Marks(NamedTuple):
    """The nodes that may be barriers or cause delays. The last tag set is empty, and stands for all other nodes."""

    id: Array
    tag_set: Array
    access: Array  # by tag set
    delay: Array  # by direction and tag set


def read_objects(file: MapFile, work: Workspace) -> tuple[Ways, Array, Marks]:
    """Return the ways, the ids of their nodes in one row, and the marks. The restrictions stay in the database."""
    objects = _tagged_objects(file, work)
    tags = objects["tags"].combine_chunks()
    objects = objects.drop_columns("tags").append_column("tag_set", tags.indices)
    tag_sets = pa.concat_arrays([tags.dictionary, pa.array([""])])
    work.run("meanings", tag_sets=pa.table({"id": np.arange(len(tag_sets)), "tags": tag_sets}))

    nodes, ways, relations = (_rows_of(kind, objects, file.path) for kind in "nwr")
    work.run("members", relations=objects.select(["id", "tag_set", "members"]).take(relations))
    return *_ways(objects, ways, work), _marks(objects.select(["id", "tag_set"]).take(nodes), work)


def _tagged_objects(file: MapFile, work: Workspace) -> pa.Table:
    """Return the rows of osm:objects for the whole file, with the tags as one dictionary."""
    rules = [
        {"rule": rule, "tag": tag, "number": float(number)}
        for rule, numbers in work.profile.items()
        for tag, number in numbers.items()
    ]
    work.run("setup", rules=pa.Table.from_pylist(rules))
    filters, kinds = _filters(work.profile), osmium.osm.NODE | osmium.osm.WAY | osmium.osm.RELATION
    parts, size = [], 0
    for piece in file.pieces("reading the map's ways"):
        part = work.query("objects", lines=file.write_lines(piece, kinds, *filters))
        parts.append(part.drop_columns("tags").append_column("tags", part["tags"].dictionary_encode()))
        size += parts[-1].nbytes
        work.check_room(_COPIES * size, "Reading the map's ways needs more than")
    return pa.concat_tables(parts)


def _filters(profile: Profile) -> list[Any]:
    """Return libosmium's filters for the objects that may matter to a profile."""
    nodes = osmium.filter.KeyFilter("barrier", *(tag.partition("=")[0] for tag in profile["delay"]))
    nodes.enable_for(osmium.osm.NODE)
    tags: list[Any] = [tuple(tag.split("=", 1)) for tag in (*profile["speed"], *profile["permitted"])]
    tags += [("type", "restriction"), *(("type", f"restriction:{mode}") for mode in profile["mode"])]
    others = osmium.filter.TagFilter(*tags)
    others.enable_for(osmium.osm.WAY | osmium.osm.RELATION)
    return [nodes, others]


def _rows_of(kind: str, objects: pa.Table, path: str) -> Array:
    """Return the rows of one kind of object, by id. An object may be repeated, but only as it is."""
    rows = np.flatnonzero(pc.equal(objects["kind"], kind).to_numpy())
    ids = objects["id"].to_numpy()
    rows = rows[np.argsort(ids[rows], kind="stable")]
    ids, hashes = ids[rows], objects["hash"].to_numpy()[rows]
    repeats = np.flatnonzero(ids[1:] == ids[:-1]) + 1
    if len(changed := repeats[hashes[repeats] != hashes[repeats - 1]]):
        raise AdoError(f"{path}: It holds several versions of {kind}{ids[changed[0]]}. {ONE_VERSION}")
    return np.delete(rows, repeats)


def _ways(objects: pa.Table, rows: Array, work: Workspace) -> tuple[Ways, Array]:
    """Return those of the ways in `rows` that can be travelled, and the ids of their nodes."""
    meanings = work.query("way_meanings")
    kmh = _by_direction(meanings, "kmh")
    rows = rows[kmh.max(axis=0)[objects["tag_set"].to_numpy()[rows]] > 0]
    found = objects.select(["id", "tag_set", "nodes", "name", "ref"]).take(rows)
    tag_set = found["tag_set"].to_numpy()
    ways = Ways(
        id=found["id"].to_numpy(),
        size=pc.list_value_length(found["nodes"]).to_numpy(),
        kmh=kmh[:, tag_set],
        usual_kmh=_by_direction(meanings, "usual")[:, tag_set],
        is_local=meanings["is_local"].to_numpy()[tag_set],
        duration=meanings["duration"].to_numpy()[tag_set],
        names=found.select(["name", "ref"]).append_column("highway", meanings["highway"].take(tag_set)),
    )
    return ways, pc.list_flatten(found["nodes"]).to_numpy()


def _marks(nodes: pa.Table, work: Workspace) -> Marks:
    """Return the marks of the nodes, which have the columns id and tag_set."""
    meanings = work.query("node_meanings")
    access, delay = meanings["access"].to_numpy(), _by_direction(meanings, "delay")
    return Marks(nodes["id"].to_numpy(), nodes["tag_set"].to_numpy(), access, delay)


def _by_direction(rows: pa.Table, name: str) -> Array:
    """Return the columns forward_<name> and backward_<name> as an array of two rows."""
    return np.array([rows[f"{side}_{name}"].to_numpy() for side in ("forward", "backward")])
