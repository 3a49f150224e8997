"""Every example runs, and prints what an independent search finds."""

import os
import re
import runpy
import subprocess
import sys

import networkx as nx
import pytest

from tests.support.checkout import EXAMPLES
from tests.support.databases import SHELL, rows

pytestmark = pytest.mark.sql


@pytest.fixture
def run(monkeypatch, capfd):
    def run(script, *arguments):
        monkeypatch.setattr(sys, "argv", [script, *map(str, arguments)])
        return runpy.run_path(str(EXAMPLES / script))["con"], capfd.readouterr().out

    return run


def network(con, query, kind=nx.Graph):
    graph = kind()
    graph.add_weighted_edges_from(rows(con, query))
    return graph


def test_the_nearest_depot_and_the_shell_script(run, tmp_path):
    con, printed = run("nearest_depot.py", tmp_path / "town.duckdb")
    town, depots = network(con, "FROM streets"), dict(rows(con, "SELECT junction, depot FROM depots"))
    reach = {depot: nx.single_source_dijkstra_path_length(town, depot) for depot in depots}
    nearest = [
        min(depots, key=lambda depot: (reach[depot][home], depot))
        for (home,) in rows(con, "SELECT junction FROM customers")
    ]
    for junction, depot in depots.items():
        assert re.search(rf"{depot}\W+{nearest.count(junction)}\W", printed)
    con.close()

    command = [SHELL, "-init", os.devnull, "-readonly", "-csv", "-bail", tmp_path / "town.duckdb"]
    script = (EXAMPLES / "in_the_shell.sql").read_text()
    lines = subprocess.run(command, input=script, capture_output=True, text=True, check=True).stdout.split()
    stations = 2525, 2575, 7550
    for station in stations:
        assert f"{station},{len(nx.single_source_dijkstra_path_length(town, station, 2000))}" in lines
    assert float(lines[-1].split(",")[2]) == max(
        nx.multi_source_dijkstra_path_length(town, stations).values()
    )


def test_travel_times(run):
    con, printed = run("travel_times.py")
    arcs = "SELECT source, target, cost FROM ways UNION ALL SELECT target, source, reverse_cost FROM ways"
    streets, stops = network(con, f"FROM ({arcs}) WHERE cost >= 0", nx.DiGraph), (42, 102, 251)
    assert str([[float(nx.dijkstra_path_length(streets, a, b)) for b in stops] for a in stops]) in printed


def test_degrees_of_separation(run):
    con, printed = run("degrees_of_separation.py")
    chain = re.search(r"\[(member4242.*member4999)\]", printed)[1].split(", ")
    assert nx.is_path(network(con, "SELECT u, v, 1 FROM friends"), chain)
    assert re.search(r"random\W+1\.\d+\W+[01]\.\d+\W+0\W", printed)


def test_closing_a_road(run):
    con, printed = run("close_a_road.py")
    person, today = map(float, re.findall(r"(\d+)\W+\d+\.0\W+(\d+)\.0", printed)[-5])
    [trip] = rows(con, "SELECT home, work FROM trips WHERE person = ?", [person])
    assert today == nx.dijkstra_path_length(network(con, "FROM roads"), *trip)
    assert re.search(r"cut\W.*ado\W+0\W+1\W+0\W+false", printed, re.DOTALL)


def test_link_prediction(run):
    con, printed = run("link_prediction.py")
    friends = network(con, "SELECT u, v, 1 FROM friends")
    for u, v, hops in rows(con, "SELECT u, v, hops FROM features WHERE u % 40 = 0"):
        others = nx.restricted_view(friends, [], [(u, v)])
        assert hops == (nx.shortest_path_length(others, u, v) if nx.has_path(others, u, v) else float("inf"))
    shares = dict(rows(con, "SELECT hops, avg(are_friends::INTEGER) FROM features GROUP BY ALL"))
    assert shares[2] > 0.9 > shares[6]
    suggested = re.findall(r"(?m)^\W+(\d+)\W+$", printed.partition("suggestion")[2])
    assert list(map(int, suggested)) == sorted(nx.descendants_at_distance(friends, 42, 2))[:5]
