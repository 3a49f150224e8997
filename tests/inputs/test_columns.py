"""Tables as real tools write them: their ends, their weight and the direction of each edge."""

import warnings

import duckdb
import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from click.testing import CliRunner
from scipy.sparse.csgraph import csgraph_from_dense, dijkstra

import ado_duck
from ado_duck.cli import main
from ado_duck.inputs.columns.ends import find_endpoints
from ado_duck.inputs.columns.roles import columns_that_matter
from ado_duck.inputs.reading import read_input
from ado_duck.options import Options
from tests.support.databases import one, rows

DIRECTED = {"directed": True}


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    """The arcs, as in '1>2:5 2>1:7', and the warnings. Spaces part the lines of a file."""
    con, path = duckdb.connect(), tmp_path_factory.mktemp("columns") / "edges.csv"

    def read(given, **options):
        if isinstance(given, str):
            path.write_text(given.replace(" ", "\n"))
        with warnings.catch_warnings(record=True, action="always") as caught:
            graph, _ = read_input(con, path if isinstance(given, str) else given, Options.parse(options))
        arcs = zip(graph.sources, graph.targets, graph.weights, strict=True)
        shown = " ".join(f"{graph.ids[a]}>{graph.ids[b]}:{weight:.15g}" for a, b, weight in arcs)
        return shown, [str(warning.message) for warning in caught]

    return read


@pytest.mark.parametrize(
    ("names", "ends"),
    [
        ("link_id a_node b_node", "a_node b_node"),
        ("creationDate Person1Id Person2Id", "Person1Id Person2Id"),
        ("pathway_id to_stop_id from_stop_id from_route_id to_route_id", "from_stop_id to_stop_id"),
        ("start_time end_time start_name end_name start_dock_id end_dock_id", "start_dock_id end_dock_id"),
        ("x1 y1 x2 y2 FNODE_ TNODE_", "FNODE_ TNODE_"),
        ("since Person.id Person.id_1 kind", "Person.id Person.id_1"),
        (":TYPE :END_ID(Town) name:START_ID(Town)", "name:START_ID(Town) :END_ID(Town)"),
        ("column0 column1 column2", "column0 column1"),
        ("b a w", "b a"),
        ("v w", "v w"),
        ("id parent", "id parent"),
        ("user_id item_id rating", "user_id item_id"),
        ("row_idx col_idx value", "row_idx col_idx"),
        ("from_km to_km minutes", "from_km to_km"),
        ("day next_day cost", "day next_day"),
        ("created_by assigned_to", "created_by assigned_to"),
        ("line a b", "a b"),
        ("travel_time walk_time target", None),
        ("target weight", None),
        ("link_id source length", None),
        ("id name population", None),
        ("from_city to_city from_land to_land", None),
    ],
)  # fmt: skip
@pytest.mark.quick
def test_the_ends(names, ends):
    if ends is None:
        with pytest.raises(ado_duck.AdoError, match="Set source and target"):
            find_endpoints(names.split())
    else:
        assert " ".join(find_endpoints(names.split())) == ends


@pytest.mark.parametrize(
    ("text", "options", "arcs", "warning"),
    [
        ("Person.id|Person.id|creationDate 1|2|1300000000000", {}, "1>2:1", None),
        (":START_ID(A),:END_ID(A),:TYPE,km:double x,y,ROAD,1.5", {}, "x>y:1.5", None),
        ("from_town,to_town Ulm,Bonn", {}, "Bonn>Ulm:1", None),
        ("link_id,von,nach 7,1,2", {}, "1>2:1", "'von' and 'nach'"),
        ("Source,Target,Type,Id,Label 1,2,Undirected,0,", DIRECTED, "1>2:1 2>1:1", None),
        ("u,v,relation 1,2,kin", {}, "1>2:1", None),
        ("u,v,name,likes 1,2,x,9", {}, "1>2:9", "'likes'"),
        ("u,v,name,likes 1,2,x,9", {"weight": "likes"}, "1>2:9", None),
        ("u,v,osm_id,length_m 1,2,3,9", {}, "1>2:9", None),
        ("1,2,1500000000", {}, "1>2:1500000000", "Unix times"),
        ("u,v,w 1,2,inf 2,3,1", {}, "2>3:1", None),
        ("u,v,w 1,2,999999 2,3,1", {}, "1>2:999999 2>3:1", "stand-in"),
        ("link_id,u,v 7,1,2 Total,1,2", {}, "1>2:1", "'Total'"),
        ("source,target", {}, "", "no edges"),
        ("u,v,oneway 1,2,1 2,3,0", {}, "1>2:1 2>3:1", "'oneway'"),
        ("u,v,oneway 1,2,1 2,3,0", {"directed": False}, "1>2:1 2>3:1", None),
        ("u,v,oneway 1,2,-1 2,3,0", {"oneway": False, **DIRECTED}, "1>2:1 2>3:1", None),
        ("u,v,flow 1,2,-1", {"oneway": "flow"}, "2>1:1", None),
        ("u,v,oneway 1,2,maybe", DIRECTED, "1>2:1", "'maybe'"),
        ("u,v,oneway,junction 1,2,,roundabout 2,3,,", DIRECTED, "1>2:1 2>3:1 3>2:1", None),
        ("u,v,key,oneway,w 1,2,0,False,5 2,1,0,False,9", DIRECTED, "1>2:5 2>1:9", None),
        ("u,v,oneway,w 1,2,no,5 2,1,no,9", DIRECTED, "1>2:5 2>1:9", "one direction"),
        ("u,v,is_bidirectional,w 1,2,1,5 2,1,1,9", DIRECTED, "1>2:5 2>1:5", None),
        ("u,v,direction 1,2,N 2,3,S", DIRECTED, "1>2:1 2>3:1", None),
        ("u,v,direction 1,2,in 2,3,both", DIRECTED, "1>2:1 2>3:1", "'direction' was not"),
        ("u,v,direction 1,2,0", DIRECTED, "1>2:1 2>1:1", "'direction' was read"),
        ("u,v,direction_id 1,2,0", DIRECTED, "1>2:1", None),
        ("u,v,directed,dir_flag 1,2,1,-1", DIRECTED, "1>2:1", None),
        ("u,v,cost,rcost 1,2,5,7 2,3,1,-1", DIRECTED, "1>2:5 2>1:7 2>3:1", None),
        ("u,v,cost,rcost 2,3,1,-1", {}, "2>3:1", "'rcost'"),
        ("u,v,direction,time_ab,time_ba 1,2,0,5,7 2,3,1,4, 3,4,-1,0,2", DIRECTED, "1>2:5 2>1:7 2>3:4 4>3:2", None),
        ("u,v,km,time_ab,time_ba 1,2,1,5,", {"weight": "time", **DIRECTED}, "1>2:5", "'time_ba' is empty"),
        ("u,v,km,cost,reverse_cost 1,2,9,1,-1 2,3,8,-1,1", {"weight": "km", **DIRECTED}, "1>2:9 3>2:8", None),
        ("u,v,km,cost,reverse_cost 1,2,9,1,-1", {"weight": "km"}, "1>2:9", "'reverse_cost'"),
        ("u,v,km,cost,reverse_cost 1,2,9,1,1e6", {"weight": "km", **DIRECTED}, "1>2:9", "1000000"),
        ("u,v,cost,reverse_cost 1,2,1,1e6", DIRECTED, "1>2:1 2>1:1000000", "1000000"),
        ("u,v,cost,reverse_cost 1,2,1,1e6", {"reverse_weight": "reverse_cost", **DIRECTED}, "1>2:1 2>1:1000000", None),
        ("u,v,cost,reverse_cost 1,2,1,inf", DIRECTED, "1>2:1", None),
        ("subject,predicate,object x,likes,y", {}, "x>y:1", None),
        ("day,gene_a,gene_b Mon,TP53,Egfr Tue,Egfr,MYC", {}, "Egfr>MYC:1 Egfr>TP53:1", None),
        ("club,home,away k,1,2 k,2,3", {"weighted": False}, "1>k:1 2>k:1", "'club' and 'home'"),
        ("source,score 1,2", {}, "1>2:1", "'source' and 'score'"),
        ("target,factor 1,2", {}, "1>2:1", "'target' and 'factor'"),
        ("head,relation,tail 1,kin,2", DIRECTED, "2>1:1", "'tail' and 'head'"),
        ("p2,p1 1,2", DIRECTED, "2>1:1", "'p1' and 'p2'"),
        ("user,friend,valid_from,valid_to x,y,2001,2003", {}, "2001>2003:1", "'valid_from' and"),
        (":START_ID(A),:END_ID(B) 1,2 2,3", {}, "1>2:1 2>3:1", "different kinds"),
        (":START_ID(A),:END_ID(B) a1,b1", {}, "a1>b1:1", None),
        ("u,v,travel_time_at_peak 1,2,5", {}, "1>2:5", None),
        ("1,2,0" + " 1,3,1500000000" * 10, {}, "1>2:0 1>3:1500000000", "1500000000"),
        ("u,v,oneway 1,2,\u22121 2,3,one-way", DIRECTED, "2>1:1 2>3:1", None),
        ("u,v,oneway 1,2,1-", DIRECTED, "1>2:1", "'1-'"),
        ("u,v,oneway_flag 1,2,1 2,3,0", DIRECTED, "1>2:1 2>3:1 3>2:1", None),
        ("u,v,is_two_way_street 1,2,1 2,3,0", DIRECTED, "1>2:1 2>1:1 2>3:1", None),
        ("u,v,two_way,w 1,2,1,5 2,1,1,9", DIRECTED, "1>2:5 2>1:9", "one direction"),
        ("u,v,direction,w 1,2,uni,1 2,3,bi,1", DIRECTED, "1>2:1 2>3:1", "'direction' was not"),
        ("u,v,direction,w 1,2,1,1 2,3,2,1", {}, "1>2:1 2>3:1", "'direction' may mark"),
        ("u,v,direction,w 1,2,1,5 2,1,-1,7", DIRECTED, "1>2:5 2>1:7", "as it is written"),
        ("u,v,direction,w 1,2,1,5 2,1,-1,3", {"oneway": "direction"}, "1>2:3", None),
        ("u,v,oneway 1,2,FT 2,3,N", DIRECTED, "1>2:1 2>3:1 3>2:1", "two-way where it is N"),
        ("u,v,oneway 1,2,TF 2,3,N 3,4,", DIRECTED, "2>1:1 3>4:1 4>3:1", "closed where it is N"),
        ("u,v,oneway,direction 1,2,yes,backward", DIRECTED, "1>2:1", "disagree"),
        ("u,v,oneway" + " 1,2,no 2,1,no" * 5 + " 2,3,no", DIRECTED, "1>2:1 2>1:1 2>3:1 3>2:1", "listed once"),
        ("u,v,length,rcost 1,2,9,12", DIRECTED, "1>2:9 2>1:12", None),
        ("u,v,length,minutes,reverse_cost 1,2,9,3,9", {"weight": "minutes", **DIRECTED}, "1>2:3 2>1:9", "belong"),
        ("u,v,fwd_time,rev_time 1,2,9,12", DIRECTED, "1>2:9 2>1:12", None),
        ("u,v,km,AB_Time,BA_Time 1,2,1,9,12", {"weight": "time", **DIRECTED}, "1>2:9 2>1:12", None),
        ("u,v,distance,cost_s,reverse_cost_s 1,2,9,1,-1 2,3,8,1,1", DIRECTED, "1>2:9 2>3:8 3>2:8", None),
        ("u,v,time_ab,time_ba 1,2,1,-1 2,3,4,4", {"weighted": False, **DIRECTED}, "1>2:1 2>3:1 3>2:1", None),
        ("u,v,km,cost,reverse_cost 1,2,9,1,", {"weight": "km", **DIRECTED}, "1>2:9", "an empty value"),
        ("u,v,km,cost,reverse_cost 1,2,9,1e6,1e6 2,3,8,1,1", {"weight": "km"}, "2>3:8", "1000000"),
        ("u,v,km,cost,reverse_cost 1,2,9,2e5,1e6 2,3,8,1,1e6", {"weight": "km", **DIRECTED}, "1>2:9 2>3:8", "1000000"),
        ("u,v,length,reverse_cost 1,2,0.125,125000", DIRECTED, "1>2:0.125 2>1:125000", "stand-in"),
        ("u,v,km,oneway 1,2,9,yes", {"weight": "km", "reverse_weight": "km", **DIRECTED}, "1>2:9 2>1:9", None),
    ],
)  # fmt: skip
def test_a_file_gives_its_edges_and_at_most_one_warning(read, text, options, arcs, warning):
    found, messages = read(text, **options)
    assert found == arcs
    assert [warning in message for message in messages] == [True] * bool(warning)


def test_ends_in_a_frames_index(read):
    frame = pd.DataFrame(
        {"u": [1], "v": [2], "key": [0], "osmid": [[7, 8]], "oneway": [False], "length": [5]}
    )
    assert read(frame.set_index(["u", "v", "key"]), directed=True) == ("1>2:5 2>1:5", [])
    assert read(frame.set_index(["u", "v"])["length"]) == ("1>2:5", [])
    assert read(pd.DataFrame({"x": [1], "y": [2]}).rename_axis("number")) == ("1>2:1", [])


def test_a_graphs_attributes_of_direction(read):
    edges = [(1, 2, {"u": 1, "v": 2, "length": 5, "oneway": False}), (2, 3, {"length": 7, "oneway": True})]
    assert read(nx.DiGraph(edges), directed=True) == ("1>2:5 2>3:7", [])
    assert read(nx.DiGraph(edges), oneway="oneway") == ("1>2:5 2>1:5 2>3:7", [])
    for options in {}, DIRECTED:
        (message,) = read(nx.Graph(edges), **options)[1]
        assert "'oneway'" in message
    with pytest.raises(ado_duck.AdoError, match="order of each edge's ends"):
        read(nx.Graph(edges), oneway="oneway")


@pytest.mark.sql
def test_attributes_do_not_compete_with_a_graph_files_ends(con, tmp_path):
    nx.write_gml(nx.Graph([(0, 1, {"u": 8, "v": 9, "length": 5})]), tmp_path / "g.gml")
    assert rows(con, f"SELECT vertex, distance FROM ado_sssp('{tmp_path / 'g.gml'}', 0, 0) ORDER BY 1") == [
        (0, 0),
        (1, 5),
    ]


@pytest.mark.parametrize(
    ("name", "text", "arcs"),
    [
        ("g.sif", "PARTICIPANT_A\tINTERACTION_TYPE\tPARTICIPANT_B\tSOURCE_DB\nx\tpp\ty\tKEGG", "x>y:1"),
        ("g.min", "p min 2 1\nn\t1\t4\na\t1\t2\t0\t9\t3", "1>2:3"),
        (
            "g.graphml",
            '<graphml><graph><edge source="x" target="y"><data key="weight">4</data></edge></graph></graphml>',
            "x>y:4",
        ),
    ],
)
def test_graph_files_that_bend_their_format(read, tmp_path, name, text, arcs):
    (tmp_path / name).write_text(text)
    assert read(tmp_path / name, directed=False) == (arcs, [])


def test_a_length_that_is_no_number_is_not_passed_over(read):
    with pytest.raises(ado_duck.AdoError, match="'duration' has type INTERVAL"):
        read(pa.table({"u": [1], "v": [2], "duration": pa.array([5], pa.duration("s"))}))


def test_spark_collects_what_has_a_say():
    names = ["link_id", "a_node", "b_node", "name", "direction", "lanes", "distance"]
    assert columns_that_matter(names, {"lanes"}, Options()) == ["a_node", "b_node", "direction", "distance"]


@pytest.mark.sql
@pytest.mark.parametrize(
    ("column", "spellings"),  # both ways, forwards, backwards
    [
        ("oneway", [None, "yes", "-1"]),
        ("oneway", ["B", "F", "T"]),
        ("one_way", [2, 1, -1]),
        ("direction", [0.0, 1.0, -1.0]),
        ("is_bidirectional", [True, False]),
    ],
)
def test_every_way_in_agrees_with_scipy(con, column, spellings):
    random, n = np.random.default_rng(len(column)), 20
    (a, b), weights = random.integers(n, size=(2, 50)), random.integers(9, size=50)
    ways, dense = random.integers(len(spellings), size=50), np.full((n, n), np.inf)
    np.minimum.at(dense, (a[ways != 2], b[ways != 2]), weights[ways != 2])
    np.minimum.at(dense, (b[ways != 1], a[ways != 1]), weights[ways != 1])
    truth, ids = dijkstra(csgraph_from_dense(dense, null_value=np.inf)), np.union1d(a, b)
    con.from_arrow(pa.table({"u": a, "v": b, "km": weights, column: [spellings[w] for w in ways]})).create(
        "t"
    )
    rows(con, "CALL ado_build('t', directed := true)")
    assert np.array_equal(ado_duck.load(con).matrix(ids, ids), truth[np.ix_(ids, ids)])
    for epsilon in 0, 0.25:
        query = f"SELECT distance FROM ado_sssp('t', {a[0]}, {epsilon}, directed := true) ORDER BY vertex"
        found = np.ravel(rows(con, query))
        assert np.all(((1 - epsilon) * truth[a[0], ids] <= found) & (found <= truth[a[0], ids]))
    assert one(con, "up_to_date FROM ado_verify()") is True
    con.execute(f"UPDATE t SET {column} = ?", [spellings[1]])
    assert one(con, "up_to_date FROM ado_verify()") is False


@pytest.mark.sql
@pytest.mark.parametrize("call", ["ado_sssp('t', 1{})", "ado_spanner('t'{})"])
def test_graph_functions_warn_as_a_build_does(con, call):
    con.execute("CREATE TABLE t AS SELECT 7 AS link_id, 1 AS a_node, 2 AS b_node, true AS oneway")
    with pytest.warns(ado_duck.AdoWarning, match="'oneway'.*directed"):
        found = rows(con, f"FROM {call.format('')}")
    for option in ", directed := false", ", oneway := false":
        with warnings.catch_warnings(record=True, action="always") as caught:
            assert rows(con, f"FROM {call.format(option)}") == found
        assert not caught
    with pytest.raises(duckdb.Error, match="no one-way edges"):
        rows(con, "FROM ado_tree('t', directed := true)")


def test_a_table_stands_in_for_a_matrix_with_its_weights(con):
    ado_duck.build(con, np.array([[0, 2.5], [2.5, 0]]), matrix=True)
    con.execute("CREATE TABLE t AS SELECT 0 AS u, 1 AS v, 2.5 AS weight")
    assert one(con, "up_to_date FROM ado_verify(edges := 't')") is True


@pytest.mark.parametrize(("flag", "distance"), [("--oneway=oneway", "1.0"), ("--no-oneway", "Infinity")])
def test_the_command_line(tmp_path, flag, distance):
    database, edges = str(tmp_path / "a.duckdb"), tmp_path / "a.csv"
    edges.write_text("link_id,a_node,b_node,oneway\n7,1,2,-1\n")
    assert not CliRunner().invoke(main, ["build", database, str(edges), "--directed", flag]).stderr
    assert CliRunner().invoke(main, ["query", database, "2", "1"]).stdout.strip() == distance
    assert "7,1,2,-1," in CliRunner().invoke(main, ["query", database, "--pairs", str(edges)]).stdout
