"""From an OpenStreetMap file to an oracle: the time beside OSRM's, and how memory grows, on Linux."""

import importlib.util
import json
import shutil
import subprocess
from pathlib import Path
from typing import Any

import numpy as np
import osmium

from benchmarks.harness import THREADS, Bench, python, report, timed
from benchmarks.size import road_like

_BUILD = """
import json, re, sys, time, ado_duck
def memory(kind): return 1024 * int(re.search(kind + r":\\s+(\\d+)", open("/proc/self/status").read())[1])
database, threads, file, profile, method, *first = sys.argv[1:]
for small in first:  # loads the kernels
    ado_duck.build(ado_duck.connect(), small, method=method or None)
con = ado_duck.connect(database, config={"threads": threads})
before, started = memory("VmRSS"), time.perf_counter()
ado_duck.build(con, file, profile=profile, method=method or None)
seconds = time.perf_counter() - started
print(json.dumps({"seconds": seconds, "growth": memory("VmHWM") - before}))
"""


def run(bench: Bench) -> None:
    small = town(bench, 400)
    build(bench, small, "car")  # compiles
    for city in "baltimore", "liechtenstein":
        file = bench.data / "osm" / f"{city}.osm.pbf"
        for profile in "car", "foot":
            compare(bench, f"{city.title()}, {profile}", file, profile, small)

    files = [town(bench, size) for size in (10_000, 100_000)]
    # Left to choose, the large town gets pruned and the small one cut, whose labels outgrow a grid.
    for method, most in ("pruned", 10), ("cut", None):
        few, many = (build(bench, file, "car", small, method=method) for file in files)
        title = f"Generated town, 100,000 junctions, `{method}`"
        report(f"{title}: file to oracle", many["seconds"], "s")
        report(f"{title}: memory added at the peak", many["growth"] / 1e6, "MB")
        report(f"{title}: the same, over a tenth of the ways", many["growth"] / few["growth"], "×", most=most)


def compare(bench: Bench, title: str, file: Path, profile: str, small: Path) -> None:
    theirs = timed(lambda: osrm(bench, file, profile, "osrm-contract"))[0]
    ours = build(bench, file, profile, small)["seconds"]
    whole = timed(lambda: build(bench, file, profile))[0]
    report(f"{title}: OSRM's extract and contract", theirs, "s")
    report(f"{title}: file to oracle, over OSRM", ours / theirs, "×", most=1)
    report(f"{title}: the same with starting Python, over OSRM", whole / theirs, "×")


def build(bench: Bench, file: Path, profile: str, *first: Path, method: str = "") -> dict[str, Any]:
    bench.path().unlink(missing_ok=True)
    return json.loads(python(_BUILD, bench.path(), THREADS, file, profile, method, *first))


def osrm(bench: Bench, file: Path, profile: str, *later_programs: str) -> None:
    """Run osrm-extract and some other programs. The package is not imported, so any Python can use its wheel."""
    package = importlib.util.find_spec("osrm")
    if package is None:
        raise SystemExit("This case needs osrm-bindings: see docs/performance.md.")
    home, copy = Path(package.origin).parent, shutil.copyfile(file, bench.scratch / "peer.osm.pbf")
    for program, *arguments in (
        ("osrm-extract", "--profile", home / "share" / "profiles" / f"{profile}.lua", copy),
        *((program, bench.scratch / "peer.osrm") for program in later_programs),
    ):
        subprocess.run(
            [home / "bin" / program, f"--threads={THREADS}", *arguments], capture_output=True, check=True
        )


def town(bench: Bench, junctions: int) -> Path:
    """A way with one bend for each edge of a road-like graph."""
    graph, side = road_like(junctions), int(junctions**0.5)
    ids = graph.ids.to_numpy()
    corners = np.c_[ids % side, ids // side] / 1000
    places = np.r_[corners, (corners[graph.sources] + corners[graph.targets]) / 2 + 1e-4]
    kinds = np.where(graph.weights < 100, "primary", "residential")
    file = bench.scratch / f"town{junctions}.osm.pbf"
    lines = [f"n{node} x{lon:.7f} y{lat:.7f}" for node, (lon, lat) in enumerate(places.tolist(), 1)]
    lines += [
        f"w{way} Thighway={kind} Nn{a + 1},n{len(ids) + way},n{b + 1}"
        for way, (a, b, kind) in enumerate(
            zip(graph.sources.tolist(), graph.targets.tolist(), kinds, strict=True), 1
        )
    ]
    text = "\n".join([*lines, ""]).encode()
    with osmium.SimpleWriter(file) as writer:
        osmium.apply(osmium.io.FileBuffer(text, "opl"), writer)
    return file
