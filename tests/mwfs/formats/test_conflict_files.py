"""Files whose edges are conflicts: METIS, Matrix Market, adjacency matrices and edge lists."""

from fractions import Fraction
from functools import partial

import networkx as nx
import pytest

from tests.support import graph_files as files

WRITERS = [
    *files.CONFLICT_GRAPHS,
    partial(files.matrix_market, dense=True),
    partial(files.matrix_market, field="pattern", symmetry="general"),
    partial(files.matrix_market, field="real", comment="made\nby us"),
    partial(files.adjacency, fmt="%d", delimiter=";"),
    partial(files.named_adjacency, index=False),
    partial(files.named_adjacency, sep="\t", index_label=False),
]


def pairs_of(graph):
    return sorted(sorted(edge) for edge in nx.convert_node_labels_to_integers(graph).edges)


@pytest.mark.parametrize("write", WRITERS)
@pytest.mark.parametrize("nodes", [4, 9])
def test_a_written_graph_reads_back_as_conflicts_or_as_links(read, write, nodes):
    graph = files.mesh(nodes, nodes)
    instance = read(write(graph), name="any.txt")
    assert (len(instance), instance.conflicts.pairs().tolist()) == (nodes, pairs_of(graph))
    assert sorted(map(sorted, read(write(graph), graph="links").endpoints.tolist())) == pairs_of(
        graph
    )


@pytest.mark.parametrize(
    ("text", "weights"),
    [
        ("3 2\n2\n1 3\n2\n", [1, 1, 1]),
        ("3 2 1\n2 8\n1 8 3 9\n2 9", [1, 1, 1]),
        ("3 2 10\n5 2\n% inside\n6 1 3\n7 2\n\n", [5, 6, 7]),
        ("3 2 011\n5 2 8\n6 1 8 3 9\n7 2 9", [5, 6, 7]),
        ("3 2 110 2\n1 5 0 2\n1 6 0 1 3\n1 7 0 2", [5, 6, 7]),
    ],
)
def test_the_formats_of_metis(read, text, weights):
    instance = read(text)
    assert instance.conflicts.pairs().tolist() == [[0, 1], [1, 2]]
    assert instance.weights.tolist() == weights


def test_an_empty_line_of_metis_is_an_isolated_vertex(read):
    instance = read("5 1\n\n4\n\n2\n", name="a.graph")
    assert (len(instance), instance.conflicts.pairs().tolist()) == (5, [[1, 3]])
    assert len(read("3 0\n\n\n\n", name="a.graph")) == 3


def test_an_edge_list_is_not_taken_for_metis_or_a_matrix(read):
    for text in ("2 1\n2 3\n3 4\n", "0 1\n1 0\n", "5 0\n", "4 3\n2 3\n1 3\n1 2\n"):
        assert read(text).conflicts.primary.all()
        assert len(read(text)) == text.count("\n")
    assert len(read("1 2\n2 3\n3 4\n", name="a.graph")) == 3


@pytest.mark.parametrize(
    "text",
    [
        "3 2 1\n2 8\n1 8 3 9\n2 9",
        "%%MatrixMarket matrix coordinate integer symmetric\n3 3 3\n2 1 8\n3 2 9\n3 1 0",
        "0 8 0\n8 0 9\n0 9 0",
    ],
)
def test_values_are_the_weights_of_links_but_not_of_conflicts(read, text):
    assert read(text, graph="links").weights.tolist() == [8, 9]
    assert read(text).weights.tolist() == [1, 1, 1]


def test_a_matrix_may_be_lopsided_and_have_a_diagonal(read, notices):
    text = "1,1,0\n0,1,0\n0,1,1\n"
    assert read(text).conflicts.pairs().tolist() == [[0, 1], [1, 2]]
    assert all(words in notices[0] for words in ("not symmetric", "diagonal is ignored"))
    assert read(text, graph="links").endpoints.tolist() == [[0, 1], [2, 1]]


@pytest.mark.parametrize("names", [("x", "y", "z"), ("0", "1", "2"), ("to", "from", "id")])
def test_a_matrix_may_name_its_vertices(read, names):
    instance = read(files.named_adjacency(nx.path_graph(names)))
    assert (instance.ids, instance.conflicts.pairs().tolist()) == (names, [[0, 1], [1, 2]])


def test_a_matrix_may_have_a_title_and_its_columns_in_another_order(read):
    instance = read("Our conflicts\n,c,a,b\na,0,0,1\nb,1,1,0\nc,0,0,1\n")
    assert (instance.ids, instance.conflicts.pairs().tolist()) == (tuple("abc"), [[0, 1], [1, 2]])


def test_a_table_of_edges_may_hold_conflicts(read, refusal):
    edges, vertices = (
        "source,target\na,b\nb,c\nb,a",
        "id,weight,demand\nc,2,1/3\nb,3,1\na,4,1\nd,5,1",
    )
    assert read(edges, graph="conflicts").ids == ("a", "b", "c")
    instance = read(edges, vertices, graph="conflicts")
    assert instance.conflicts.pairs().tolist() == [[0, 1], [1, 2]]
    assert (instance.weights.tolist(), instance.demand(0)) == ([2, 3, 4, 5], Fraction(1, 3))
    assert len(read(edges + "\nc,", graph="conflicts", skip_bad_rows=True)) == 3
    assert "'z' is an unknown node" in refusal(edges + "\na,z", vertices, graph="conflicts")
    assert "must be one of links, conflicts" in refusal(edges, graph="conflict")


MARKET = "%%MatrixMarket matrix coordinate pattern general\n% a comment\n"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("3 2\n2\n1 3\n", "line 3 ('1 3'): a neighbour does not list this vertex"),
        ("3 2\n1\n0 2\n1\n", "METIS numbers them from 1 to 3"),
        ("3 3\n2\n1 3\n2\n", "lists 2 edges, but its METIS header says 3"),
        ("2 1\n2\n1\n1 2 3\n", "2 vertices in its first line, but 3 lines"),
        ("3 2 1\n2 8\n1 8 3\n2 9", "line 3 ('1 8 3'): by the METIS format 1"),
        ("2 1 10\n1.5 2\n1 1", "only whole numbers"),
        ("2 1 10\n0 2\n1 1", "vertex '1': the weight is '0'"),
        ("9000000000 1\n2\n1", "too many vertices"),
        (MARKET + "3 4 1\n1 2", "3 rows and 4 columns"),
        (MARKET + "3 3 9\n1 2", "cut short"),
        (MARKET + "3 3 2\n1 2\n", "not valid Matrix Market"),
        (MARKET + "3 3 1\n1 2\n2 3", "not valid Matrix Market"),
        (MARKET + "3 3 2\n1 2\n1 4", "line 5"),
        (MARKET + "3 3 1\n1 2x", "line 4: it is '1 2x'"),
        (MARKET + "9000000000 9000000000 0", "too many vertices"),
        (MARKET + "3 3 9000000000", "too many edges"),
        ("4 4 3\n2 1\n3 2\n4 3", "like the sizes of a matrix"),
        ("0 1 0 0 0 1\n" * 5 + "0 1 ? 0 0 1", "row 6 and column 3 is '?'"),
        ("0 1 0 0 0 1\n" * 5, "--format NAME"),
        (MARKET, "is not whole Matrix Market"),
    ],
)
def test_a_faulty_file_is_refused_and_no_row_is_skipped(refusal, text, words):
    message = refusal(text, name="a.graph")
    assert words in message
    assert "skip-bad-rows" not in message
    assert refusal(text, name="a.graph", skip_bad_rows=True) == message
