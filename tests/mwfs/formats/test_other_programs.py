"""Files in the manner of QGIS, yEd, Freifunk, NumPy and others, and NetworkX as a second reader."""

import io
import json
import random
import re
from itertools import permutations, product

import networkx as nx
import numpy as np
import pytest
import scipy.io
import scipy.sparse

from mwfs.formats.options import Format
from tests.support import graph_files as files
from tests.support.graph_files import collection, feature


def links_of(instance):
    return [tuple(instance.node_ids[u] for u in ends) for ends in instance.endpoints]


def test_parts_that_meet_are_one_link_in_any_order_and_direction(read):
    a, b, c, d = ([10 + u / 1000, 60] for u in range(4))
    expected = read(collection(feature("LineString", [a, d], weight=5)))
    for parts, turns in product(permutations([[a, b], [b, c], [c, d]]), [(1, 1, 1), (1, -1, -1)]):
        drawn = [part[::turn] for part, turn in zip(parts, turns, strict=True)]
        instance = read(collection(feature("MultiLineString", drawn, weight=5)))
        assert instance.weights.tolist() == [5]
        assert instance.geometry.radii.tolist() == expected.geometry.radii.tolist()


def test_parts_that_do_not_form_one_line(read, refusal, notices):
    parts = [[[0, 0], [0, 1]], [[1, 0], [1, 1]]]
    assert len(read(collection(feature("MultiLineString", parts)))) == 2
    assert "a link each" in notices[0]
    assert len(read(collection(feature("MultiLineString", parts, source="a", target="b")))) == 1
    assert "one weight, but 2 parts" in refusal(
        collection(feature("MultiLineString", parts, weight=5))
    )


def test_the_date_line_parts_no_link_and_no_node(read):
    west, east = [[179.99, -16], [180, -16]], [[-180, -16], [-179.99, -16]]
    instance = read(collection(feature("MultiLineString", [west, east], weight=5)), radius_factor=1)
    assert (instance.weights.tolist(), round(instance.geometry.radii[0, 0])) == ([5], 2138)
    two = read(collection(feature("LineString", west), feature("LineString", east)))
    assert two.conflicts.primary.all()


@pytest.mark.parametrize("listed", ["", "a", "abc"])
def test_two_heights_of_a_mast_are_two_nodes(read, listed):
    at = {"a": [10, 50, 0], "b": [10, 50, 30], "c": [10.01, 50, 0]}
    points = [feature("Point", at[name], id=name) for name in listed]
    lines = [feature("LineString", [at[u], at[v]]) for u, v in ("bc", "ab")]
    (b, c), (a, top) = read(collection(*points, *lines)).endpoints.tolist()
    assert (len({a, b, c}), top) == (3, b)


def graphml(body, default="directed"):
    key = '<key for="node" id="g" yfiles.type="nodegraphics"/>'
    return f'<graphml>{key}<graph edgedefault="{default}">{body}</graph></graphml>'


def shape(name, label, x=0, size=30):
    place = f'<y:Geometry x="{x - size / 2}" y="{-size / 2}" width="{size}" height="{size}"/>'
    drawn = f"<y:ShapeNode>{place}<y:NodeLabel>{label}\n<y:LabelModel/></y:NodeLabel></y:ShapeNode>"
    return f'<node id="{name}"><data key="g">{drawn}</data></node>'


def edges(*pairs, more=""):
    return "".join(f'<edge source="{u}" target="{v}" {more}/>' for u, v in pairs)


def test_yed_has_labels_centres_and_frames(read, refusal):
    inside = shape("a", "up") + shape("b", "down", 100, size=200)
    body = f'<node id="g" yfiles.foldertype="group"><graph>{inside}</graph></node>'
    body += shape("c", "side", 180) + edges("ab", "bc", "ca")
    assert read(graphml(body), graph="conflicts").ids == ("up", "down", "side")
    positions = read(graphml(body), coordinates="plane").geometry.positions
    assert positions.tolist() == [[0, 0], [100, 0], [180, 0]]
    assert "the frame of the group 'g'" in refusal(graphml(body + edges("gc")), graph="conflicts")
    assert links_of(read(graphml(body + edges("gc"))))[-1] == ("g", "side")
    assert len(read(graphml(body), "id,x,y\na,0,0\nb,1,0\nc,2,0")) == 3
    text = 'graph [ node [ id 0 label "all" isGroup 1 ] node [ id 1 label "up" gid 0 ] ]'
    assert read(text, graph="conflicts").ids == ("up",)


@pytest.mark.parametrize(
    ("outer", "inner", "own", "is_directed"),
    [
        ("undirected", "", 'directed="1"', True),
        ("directed", "", 'directed="0"', False),
        ("directed", "", "", True),
        ("directed", 'edgedefault="undirected"', "", False),
        ("undirected", 'edgedefault="directed"', "", True),
    ],
)
def test_directions_are_as_graphml_defines_them(read, outer, inner, own, is_directed):
    nested = f'<graph {inner}><node id="a"/><node id="b"/>{edges("ba", more=own)}</graph>'
    body = f'<node id="g">{nested}</node>'
    given = read(graphml(body, outer), graph="conflicts").given_orientation
    assert (given is not None) == is_directed
    after = read(graphml(body + edges("ag"), outer), graph="conflicts").given_orientation
    assert (after is not None) == (is_directed and outer == "directed")


def random_graph(seed):
    rng = random.Random(seed)
    graph = rng.choice([nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])()
    names = rng.sample(["Köln", "a b", 'say "x"', "<&>", "007", "7", "#1", "]", "n'"], 6)
    for name in names:
        graph.add_node(name, x=rng.uniform(-500, 500), y=rng.uniform(-500, 500))
    for _ in range(8):
        traffic = {"weight": rng.uniform(1e-6, 1e6), "demand": rng.randint(1, 99) / 100}
        graph.add_edge(
            *rng.sample(names, 2), **dict(rng.sample(list(traffic.items()), rng.randint(0, 2)))
        )
    graph.add_edge(*names[:2], weight=2.0, demand=0.5)
    return graph


def nested(text):
    """With the second and third nodes inside the first, as yEd would put them."""
    first, second, third = list(re.finditer(r"<node .*?</node>", text, re.DOTALL))[:3]
    inside = f"<graph>{second[0]}{third[0]}</graph></node>"
    group = (
        first[0].replace("<node ", '<node yfiles.foldertype="group" ').replace("</node>", inside)
    )
    return text[: first.start()] + group + text[third.end() :]


@pytest.mark.parametrize("seed", range(12))
def test_our_parsers_agree_with_those_of_networkx(read, seed):
    graph = random_graph(seed)
    texts = {files.gml(graph): nx.parse_gml}
    graph.graph["edge_default"] = {"weight": 7.5, "demand": 0.25}
    texts |= dict.fromkeys([files.graphml(graph), nested(files.graphml(graph))], nx.parse_graphml)
    for text, parse in texts.items():
        theirs, ours = parse(text), read(text)
        default = {"weight": 1, "demand": 1} | theirs.graph.get("edge_default", {})
        ends = tuple if theirs.is_directed() else sorted
        rows = zip(links_of(ours), ours.weights, ours.demands, strict=True)
        assert sorted((*ends(pair), weight, demand) for pair, weight, demand in rows) == sorted(
            (*ends((u, v)), (default | data)["weight"], (default | data)["demand"])
            for u, v, data in theirs.edges(data=True)
        )
        places = dict(zip(ours.node_ids, ours.geometry.positions.tolist(), strict=True))
        assert places == {u: [at["x"], at["y"]] for u, at in theirs.nodes.items()}


def mesh(*more, nodes=()):
    placed = [{"id": u, "x": u, "y": 0} for u in range(3)]
    wifi = {"source": 0, "target": 1, "type": "wifi", "weight": 2}
    return json.dumps({"nodes": [*placed, *nodes], "links": [wifi, *more]})


@pytest.mark.parametrize(
    ("link", "nodes"),
    [
        ({"source": "ic-0", "target": 2}, []),
        ({"target": 2}, []),
        ({"source": 1, "target": 2, "weight": -1}, []),
        ({"source": 1, "target": 2, "weight": 3, "Weight": 4}, []),
        ({"source": 9, "target": 2}, [{"id": 9, "x": "unknown", "y": 0}]),
    ],
)
def test_a_link_that_is_left_out_cannot_spoil_the_file(read, refusal, link, nodes):
    text = mesh(link | {"type": "vpn"}, nodes=nodes)
    assert refusal(text)
    assert links_of(read(text, link_type="WiFi")) == [("0", "1")]


def test_nor_can_one_that_is_left_out_for_lack_of_a_position(read, refusal):
    stray, bad = {"source": "ic-0", "target": 2}, {"source": 9, "target": 2, "weight": 0}
    assert "--skip-unlocated" in refusal(mesh(stray))
    assert len(read(mesh(stray, bad, nodes=[{"id": 9}]), skip_unlocated=True)) == 1
    assert len(read(mesh({"source": "gone", "target": "gone"}))) == 1
    links, nodes = "from,to,demand\na,b,1\nb,c,7\nb,z,1", "id,x,y\na,0,0\nb,1,0\nc,,"
    assert links_of(read(links, nodes, skip_unlocated=True)) == [("a", "b")]


def test_netjson_may_name_a_node_by_another_address(read, refusal):
    nodes = [
        {"id": "a", "local_addresses": ["a2", "both"]},
        {"id": "b", "local_addresses": ["both"]},
    ]
    document = {"type": "NetworkGraph", "nodes": nodes, "links": [{"source": "a2", "target": "b"}]}
    assert links_of(read(json.dumps(document))) == [("a", "b")]
    assert "'both' is an unknown node" in refusal(
        json.dumps(document).replace('e": "a2', 'e": "both')
    )


def test_small_oddities_of_other_writers(read):
    text = 'graph [ node [ id 1 ] node [ id 2 ] node [ label "alone" ] edge [ source 1 target 2 ] ]'
    assert read(text, graph="conflicts").ids == ("1", "2", "alone")
    matrix = scipy.sparse.coo_array(np.array([[0, 3], [3, 0]], np.uint32))
    assert read(files.written(scipy.io.mmwrite, ..., matrix), graph="links").weights.tolist() == [3]


def test_whole_numbers_from_numpy_are_links_or_positions_as_the_options_say(read, refusal):
    text = files.written(np.savetxt, ..., [(0, 1), (1, 2), (3, 4), (4, 5)])
    assert "--format edges or --format nodes" in refusal(text)
    for options in ({"graph": "links"}, {"format": "edges"}):
        assert read(text, **options).endpoints.tolist() == [[0, 1], [1, 2], [3, 4], [4, 5]]
    for options in ({"link_length": 2}, {"format": "nodes"}):
        assert read(text, **options).geometry.positions[3].tolist() == [4, 5]


@pytest.mark.parametrize("size", [2, 3, 5, 6])
def test_a_matrix_with_names_on_both_sides_needs_no_symmetry(read, refusal, size):
    graph = nx.DiGraph()
    graph.add_weighted_edges_from((f"n{u}", f"n{(u + 1) % size}", u + 2) for u in range(size))
    weights = list(range(2, size + 2))
    assert read(files.named_adjacency(graph), graph="links").weights.tolist() == weights
    bare = nx.to_pandas_adjacency(graph).to_csv(header=False, index=False)
    assert read(bare, graph="links", format="matrix").weights.tolist() == weights
    assert size in (2, 6) or "--format matrix" in refusal(bare, graph="links")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("0,1\n2,3\n4,5\n", "the header that pandas gives"),
        ("from;to;weight\na;b;1.234\nb;c;900", "If it means 1234"),
        ("a b\nb c\n", "--format NAME"),
        ("3 2\n2\n1 3\n2\n", "--format NAME"),
        ("0 1 0\n1 0 1\n0 1 0\n", "--format NAME"),
    ],
)
def test_a_guess_gets_a_notice(read, notices, text, words):
    read(text)
    assert sum(words in notice for notice in notices) == 1


def adjacency_list(graph):
    nx.write_adjlist(graph, file := io.BytesIO())
    return file.getvalue()


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("# roof\nmast 5\n# mast\nshed 2\n", "LGL"),
        ("# 0\n1 5\n2 3\n# 1\n2 4\n", "LGL"),
        (adjacency_list(nx.cycle_graph(8)), "adjacency list"),
        ("a b c\nb a c\nc a b\n", "adjacency list"),
        ('{"node_count": 3}\ndatetime,src,dst\n2024-01-01,0,1\n', "K7 trace, which is not read"),
    ],
    # NetworkX writes the time into its file, and parallel test runs need equal names.
    ids=["lgl", "numbered lgl", "networkx adjlist", "plain adjlist", "k7"],
)
def test_what_only_looks_like_a_format_of_ours_is_refused(refusal, text, words):
    message = refusal(text, skip_bad_rows=True)
    assert (words in message, "--format" in message) == (True, True)


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("# roof\nmast 5\nshed 2\n", 2),
        ("2 1\n2\n1\n", None),
        ("13 12\n" + "".join(f"{u} {u + 1}\n" for u in range(1, 13)), 13),
        ("0.5 1.5\n1.5 2.5\n", 2),
    ],
)
def test_a_format_that_is_named_switches_the_guesses_off(read, refusal, notices, text, count):
    if count is None:
        assert "--format" not in refusal(text, format="edges")
    else:
        assert len(read(text, format="EDGES")) == count
    assert not any("--format" in notice for notice in notices)


WRITERS = {
    **{write.__name__: write for write in (*files.NETWORKS, *files.CONFLICT_GRAPHS[:3])},
    **{"tsplib": files.tsplib, "matrix": files.adjacency},
}


@pytest.mark.parametrize("name", WRITERS)
def test_a_file_in_its_own_format_or_another_or_in_capitals(read, refusal, name):
    text = WRITERS[name](nx.relabel_nodes(files.mesh(), lambda u: u[1:]))
    expected = read(text).digest
    assert read(text, format=name).digest == expected
    if name != "graphml":
        assert read(text.upper().replace("FALSE", "false")).digest == expected
    alike = {"node_link", "netjson", "meshviewer"}
    for other in set(Format) - (alike if name in alike else {name}) - {"edges", "nodes"}:
        assert refusal(text, format=other)


def test_an_instance_file_in_capitals(read):
    nodes = [{"id": u, "x": u, "y": 0} for u in range(2)]
    requests = [{"source": 0, "target": 1, "weight": 3}]
    text = json.dumps({"interference": "unidirectional", "nodes": nodes, "requests": requests})
    assert read(text.upper()).digest == read(text).digest
