"""What lets a large map be read: pieces, batches, progress, and clear ends where memory or disk run out."""

import contextlib
import io
import os
import tempfile

import duckdb
import numpy as np
import osmium
import pytest

from ado_duck import AdoError
from ado_duck.core.execution.job import Job
from ado_duck.errors import NoRoom
from ado_duck.maps.osm import pbf, read_map, workspace
from ado_duck.maps.osm.lines import wkt_lines
from tests.support import osm_files

pytestmark = pytest.mark.sql
ROAD = "highway=residential"
CON = duckdb.connect()


class WatchedJob(Job):
    def __init__(self, **limits):
        super().__init__(**limits)
        self.shares = {}

    def report(self, stage, done, total):
        self.shares.setdefault(stage, []).append(done / total)
        super().report(stage, done, total)


def read(path, job=None):
    with job or Job() as job:
        return read_map(CON, str(path), "car", job)


@pytest.fixture
def town(tmp_path):
    """A PBF file with a block each of nodes, ways and relations, and a bit of everything in them."""
    ways = [([a, a + step], ROAD) for a in (11, 12, 21, 22) for step in (1, 10)]
    ways += [([13, 14, 15, 25, 24, 23], f"{ROAD}|access=private|name=Mews"), ([31, 41, 42, -43], ROAD)]
    ways += [([51, 52, 62, 51], "building=yes"), ([32, 33, 34], "route=ferry|duration=10")]
    nodes = {41: "barrier=bollard", 12: "highway=traffic_signals", 52: "barrier=gate"}
    text = osm_files.write(tmp_path, ways, nodes, [(1, 12, 3, "restriction=no_straight_on")])
    with osmium.SimpleWriter(tmp_path / "town.osm.pbf") as writer:
        osmium.apply(text, writer)
    return tmp_path / "town.osm.pbf"


def test_pieces_and_batches_change_nothing_and_show_progress(town, monkeypatch):
    whole = read(town)
    assert whole.streets["edge"].null_count
    monkeypatch.setattr(pbf, "BLOCKS_IN_A_PIECE", 1)
    monkeypatch.setattr(workspace, "BATCH", 5)
    job = WatchedJob()
    assert read(town, job) == whole == read(town.with_suffix(""))
    assert len(job.shares["reading the map's ways"]) == 4
    for stage, shares in job.shares.items():
        assert 0 == shares[0] < shares[-1] <= 1, stage
        assert shares == sorted(shares), stage


def test_a_block_may_have_fields_before_its_size():
    blob_header = b"\x0a\x07OSMData" + b"\x12\x81\x01" + b"\x18" * 129 + b"\x18\x80\x01"
    block = len(blob_header).to_bytes(4) + blob_header + bytes(128)
    assert list(pbf.split_pbf(io.BytesIO(block * 18))) == [block * 17, block * 2]
    for damaged in block[:-1], block + b"\0\0", b"\xff" * 9, b"\0\0\0\2\x0a\0":
        with pytest.raises(ValueError, match="a block"):
            list(pbf.split_pbf(io.BytesIO(damaged)))


def test_coordinates_are_written_with_no_spare_zeros():
    location = np.array([[0, -1, 1_800_000_000, -1_001_234_567], [50_000_000, -899_999_999, 10, 105_000_000]])
    segments, first, stop = np.array([[0, 1, 3], [1, 2, 3]]), np.array([0, 0, 2]), np.array([2, 1, 3])
    lines = wkt_lines(location.astype(np.int32), segments, first, stop, np.array([False, True, False]))
    assert lines.to_pylist() == [
        "LINESTRING (0 5, -0.0000001 -89.9999999, 180 0.000001)",
        "LINESTRING (-0.0000001 -89.9999999, 0 5)",
        "LINESTRING (-100.1234567 10.5, -100.1234567 10.5)",
    ]


def test_objects_may_be_repeated_and_out_of_order_but_not_off_the_earth(tmp_path):
    path = tmp_path / "a.osm"
    text = osm_files.xml([([1, 2], ROAD), ([2, 3], ROAD)], {2: "highway=stop"})
    path.write_text(text)
    expected, lines = read(path), text.split("\n")
    path.write_text("\n".join(lines[:2] + lines[-2:1:-1] + lines[2:]))
    assert read(path) == expected
    path.write_text(text.replace('lat="0.0000000"', 'lat="91"', 1))
    with pytest.raises(AdoError, match="node 1 has an invalid location"):
        read(path)


@pytest.mark.parametrize(("memory", "need"), [(100, "Reading the map's ways"), (6000, "the map's 11 ways")])
def test_a_map_beyond_the_memory_is_refused_before_its_nodes_are_read(town, memory, need):
    job = WatchedJob(memory=memory)
    with pytest.raises(NoRoom, match=f"{need} needs .* KiB of memory.*max_memory.*smaller area"):
        read(town, job)
    assert list(job.shares) == ["reading the map's ways"]


def test_the_work_database_running_out_of_memory_is_explained(town, monkeypatch):
    monkeypatch.setattr(workspace, "_LEAST_MEMORY", 2**20)
    with pytest.raises(NoRoom, match="tags and turn restrictions need more than"):
        read(town, Job(memory=2**20))


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_scratch_disk_is_not_blamed_on_the_map(town, tmp_path, monkeypatch):
    (tmp_path / "piece.opl").symlink_to("/dev/full")
    monkeypatch.setattr(tempfile, "TemporaryDirectory", lambda **_: contextlib.nullcontext(str(tmp_path)))
    with pytest.raises(AdoError, match=r"no room left.*TMPDIR"):
        read(town)


@pytest.mark.skipif(not os.path.exists("/dev/fd"), reason="needs a list of the open files")
def test_no_file_is_left_behind_or_open(town, tmp_path, monkeypatch):
    read(town)
    (scratch := tmp_path / "odd, isn't it").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    before = len(os.listdir("/dev/fd")), sorted(tmp_path.rglob("*"))
    read(town)
    assert len(os.listdir("/dev/fd")) <= before[0]
    assert sorted(tmp_path.rglob("*")) == before[1]
