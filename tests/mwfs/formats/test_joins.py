"""Positions from a second file reach the right nodes, or the files are refused."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import mwfs
from tests.support import graph_files as files

XS = [0, 50, 1000, 1050, 2000]
BARE = "".join(f"{x}.0 7.0\n" for x in XS)


def two_links(names=range(5)):
    graph = nx.empty_graph(names)
    graph.add_edges_from([(names[0], names[1]), (names[2], names[3])])
    return graph


def spans(instance):
    return sorted(map(sorted, instance.geometry.positions[instance.endpoints, 0].tolist()))


RIGHT = [[0, 50], [1000, 1050]]


@pytest.mark.parametrize("count", [4, 5])
@pytest.mark.parametrize("write", files.CONFLICT_GRAPHS)
def test_bare_rows_follow_the_order_of_a_matrix(read, refusal, write, count):
    text, rows = write(two_links([3, 1, 0, 2, 4][:count])), BARE.splitlines(keepends=True)
    for header in ("", "x y\n", "# positions\n"):
        assert spans(read(text, header + "".join(rows[:count]), "a.graph", graph="links")) == RIGHT
    assert "not one for each" in refusal(text, "".join(rows[: count - 1]), "a.graph", graph="links")


@pytest.mark.parametrize("first", [0, 1])
def test_bare_rows_follow_the_numbers_of_a_graph(read, first):
    graph = two_links(range(first, first + 5))
    backwards = nx.Graph()
    backwards.add_nodes_from(reversed(list(graph)))
    backwards.add_edges_from(graph.edges)
    for write in (files.graphml, files.node_link):
        assert spans(read(write(backwards), BARE)) == RIGHT
    assert spans(read(files.graphml(nx.relabel_nodes(backwards, "n{}".format)), BARE)) == RIGHT
    four = "".join(BARE.splitlines(keepends=True)[:4])
    saved = files.written(np.savetxt, ..., list(graph.edges))
    for text in (nx.to_pandas_edgelist(graph).to_csv(index=False), saved):
        assert spans(read(text, four)) == RIGHT


def test_bare_rows_that_could_count_from_0_or_1_are_refused(read, refusal):
    links = "source,target\n1,2\n3,4\n"
    assert "--join-by from0 or --join-by from1" in refusal(links, BARE)
    assert spans(read(links, BARE, join_by="from1")) == RIGHT
    assert "has no id column" in refusal("source,target\na,b\n", BARE)
    assert "has the columns '0', '1'" in refusal(
        "source,target\n0,1\n2,3\n", "0,1\n" + BARE.replace(" ", ",")
    )


def test_a_skipped_bare_row_moves_no_other(read):
    rows = "x,y\n?,7\n" + BARE.replace(" ", ",")
    links = "source,target\n0,5\n1,2\n3,4\n"
    assert spans(read(links, rows, skip_bad_rows=True)) == RIGHT


@pytest.mark.parametrize("first", [0, 1])
def test_ids_may_count_the_rows_of_a_matrix_from_0_or_1(read, first):
    nodes = "id,x,y\n" + "".join(f"{u},{x},0\n" for u, x in enumerate(XS, first))
    assert spans(read(files.adjacency(two_links()), nodes, graph="links")) == RIGHT


@pytest.mark.parametrize("first", [0, 1])
def test_ids_that_are_off_by_one_from_those_of_a_graph_are_refused(refusal, first):
    graph = nx.empty_graph(range(first, first + 4))
    graph.add_edge(1, 2)
    nodes = "id,x,y\n" + "".join(f"{u},{x},0\n" for u, x in enumerate(XS[:4], 1 - first))
    assert f"--join-by from{1 - first}:id" in refusal(files.graphml(graph), nodes)


NAMES = ["1", "2", "3", "0"]


def frame(heading, names=NAMES):
    rows = (f"{u},{name},{x},0\n" for u, (name, x) in enumerate(zip(names, XS, strict=False)))
    return f"{heading},name,x,y\n{''.join(rows)}"


@pytest.mark.parametrize(
    ("heading", "key"), [("vertex ID", "'vertex ID'"), ("id", "id"), ("", "index")]
)
def test_two_columns_that_disagree_are_both_named(read, refusal, heading, key):
    links = "edge ID,source,target\n0,0,1\n1,2,3\n"
    message = refusal(links, frame(heading))
    assert all(f"--join-by {each}" in message for each in (key, "name"))
    assert spans(read(links, frame(heading), join_by=key.strip("'"))) == RIGHT
    assert spans(read(links, frame(heading), join_by="name")) == [[0, 1050], [50, 1000]]
    for names in ("0123", "abcd"):
        assert spans(read(links, frame(heading, names))) == RIGHT
    assert "cannot be joined to the links by 'z'" in refusal(links, frame(heading), join_by="z")


def test_two_attributes_that_disagree_are_both_named(read, refusal):
    nodes = "".join(f'node [ id {u} name "{name}" ] ' for u, name in enumerate(NAMES))
    text = f"graph [ {nodes} edge [ source 1 target 0 ] edge [ source 3 target 2 ] ]"
    table = "id,x,y\n" + "".join(f"{u},{x},0\n" for u, x in zip(NAMES, XS, strict=False))
    assert "--join-by id:id or --join-by name:id" in refusal(text, table)
    for key in ("name", "name:id"):
        assert spans(read(text, table, join_by=key)) == RIGHT
    assert spans(read(text, frame("vertex ID"), join_by="name")) == RIGHT


def test_every_kind_of_join_refuses_two_keys(read, refusal):
    points = [files.feature("Point", [u, 0], id=u, name=name) for u, name in enumerate(NAMES)]
    text = files.collection(*points, files.feature(None, None, source=0, target=1))
    assert "--join-by id or --join-by name" in refusal(text)
    assert read(text, join_by="name").endpoints.tolist() == [[3, 0]]
    d3 = '{"nodes": [{"name": "1"}, {"name": "0"}], "links": [{"source": 0, "target": 1}]}'
    assert "--join-by name or --join-by from0" in refusal(d3)
    assert "disagree" in refusal("from,to\n0,1\n", frame("vertex ID"), graph="conflicts")
    nodes = pd.DataFrame({"name": NAMES, "x": XS[:4], "y": 0}).rename_axis("vertex ID")
    with pytest.raises(mwfs.InputError, match="disagree"):
        mwfs.from_tables({"source": [0, 2], "target": [1, 3]}, nodes)


def test_a_row_counter_is_no_rival_of_an_id(read):
    rows = (f"{u},{u},{name},{x},0\n" for u, (name, x) in enumerate(zip("3210", XS, strict=False)))
    instance = read("from,to\n3,2\n1,0\n", ",fid,id,x,y\n" + "".join(rows))
    assert spans(instance) == RIGHT


@pytest.mark.parametrize("heading", ["osmid", "site_id"])
def test_another_heading_that_ends_in_id_is_a_key(read, heading):
    instance = read("u,v,key\n12,11,0\n", f"{heading},y,x\n11,0,0\n12,0,50\n")
    assert instance.geometry.positions[instance.endpoints[0], 0].tolist() == [50, 0]
