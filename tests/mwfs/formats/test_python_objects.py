"""DataFrames, arrays and NetworkX graphs."""

from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import mwfs
from tests.support.instances import random_instance

POINTS = [(0, 0), (1, 0), (2.5, 0), (9, 9)]
ROWS = [(0, 1, 0.1, 5), (1, 2, 0.25, 2), (2, 3, 1, 7.5)]
LINKS = pd.DataFrame(ROWS, columns=["From", "To", "demand", "weight"])
NODES = pd.DataFrame(POINTS, columns=["x", "y"])


def expected():
    ends, demands, weights = [r[:2] for r in ROWS], [r[2] for r in ROWS], [r[3] for r in ROWS]
    return mwfs.Instance.from_positions(POINTS, ends, 2, demands, weights, node_ids="0123").digest


@pytest.mark.parametrize(
    ("links", "nodes"),
    [
        (LINKS, NODES),
        (LINKS.astype("float32"), NODES.reset_index(names="node")[::-1]),
        (LINKS.convert_dtypes(), NODES.rename_axis("id")),
        (LINKS.set_index(["From", "To"]), NODES[::-1].reset_index()),
        (LINKS.to_dict("list"), dict(enumerate(POINTS))),
        (LINKS.to_dict("records"), NODES.to_dict("index")),
        (LINKS.to_records(index=False), POINTS),
        (np.array(ROWS), np.array(POINTS)),
        (ROWS, [(u, *point) for u, point in enumerate(POINTS)]),
    ],
)
def test_tables_in_memory(links, nodes):
    assert mwfs.from_tables(links, nodes, radius=2).digest == expected()


def test_a_missing_value_is_a_fault_at_its_label():
    links = LINKS.assign(weight=[1, np.nan, 2]).set_axis(["p", "q", "r"])
    with pytest.raises(mwfs.InputError, match="the link table, row q: the weight is empty"):
        mwfs.from_tables(links, NODES)
    assert mwfs.from_tables(links, NODES, skip_bad_rows=True).weights.tolist() == [1, 2]


@pytest.mark.parametrize(
    "links", [None, "links.csv", 5, [], [1, 2], {"a": [1]}, np.zeros((2,) * 3)]
)
def test_what_is_no_table_is_refused(links):
    with pytest.raises(mwfs.InputError):
        mwfs.from_tables(links)


def network(kind=nx.Graph):
    graph = kind()
    graph.add_edges_from((u, v, {"demand": d, "weight": w, "hue": "red"}) for u, v, d, w in ROWS)
    return graph


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph])
def test_edges_are_requests(kind):
    places = dict(enumerate(np.array(POINTS)))
    assert mwfs.from_networkx(network(kind), places, radius=2).digest == expected()
    for attributes in ({u: {"pos": p} for u, p in places.items()}, NODES.to_dict("index")):
        nx.set_node_attributes(graph := network(kind), attributes)
        assert mwfs.from_networkx(graph, radius=2).digest == expected()


def test_without_positions_only_shared_nodes_conflict():
    instance = mwfs.from_networkx(nx.petersen_graph(), demand=Fraction(1, 3))
    assert instance.conflicts.degrees.tolist() == [4] * 15
    assert instance.conflicts.primary.all()
    assert "(0, 1)" in mwfs.from_networkx(nx.grid_2d_graph(2, 2)).node_ids


@pytest.mark.parametrize(
    ("edge", "positions", "words"),
    [
        ((3, 3, {"demand": 1, "weight": 1}), None, r"edge \(3, 3\): the link goes from '3' to"),
        ((3, 4, {"demand": 1}), None, r"edge \(3, 4\): the weight is empty or missing"),
        ((3, "3", {}), None, "whose names are the same text"),
        ((0, 1, {}), {0: (0, 0)}, "node '1': its position is None"),
    ],
)
def test_a_bad_graph_is_refused(edge, positions, words):
    graph = network()
    graph.add_edges_from([edge])
    with pytest.raises(mwfs.InputError, match=words):
        mwfs.from_networkx(graph, positions)


@pytest.mark.parametrize("seed", range(8))
def test_a_conflict_graph_reads_back_equal(seed):
    instance = random_instance(seed)
    graph = mwfs.to_conflict_graph(instance)
    again = mwfs.from_conflict_graph(graph, channels=instance.channels)
    assert again.conflicts.pairs().tolist() == instance.conflicts.pairs().tolist()
    assert again.conflicts.primary.tolist() == instance.conflicts.primary.tolist()
    assert nx.utils.graphs_equal(mwfs.to_conflict_graph(again), graph)


def test_the_arcs_of_a_conflict_graph_are_its_orientation():
    instance = mwfs.from_conflict_graph(nx.cycle_graph(3, nx.DiGraph), demand="1/2")
    assert sorted(instance.arcs().tolist()) == [[0, 1], [1, 2], [2, 0]]
    with pytest.raises(mwfs.InputError, match="node 'a': it has an edge to itself"):
        mwfs.from_conflict_graph(nx.Graph([("a", "a")]))


def test_the_schedule_as_a_frame():
    instance = mwfs.from_tables(LINKS, NODES, radius=2)
    frame = mwfs.schedule_frame(instance, mwfs.light_ordering(instance))
    air_time = (frame["end"] - frame["start"]).groupby(frame["request"]).sum()
    assert air_time.to_dict() == {"r0": Fraction(1, 10), "r1": Fraction(1, 4)}
    assert frame["end_decimal"].max() == 0.35
    empty = mwfs.schedule_frame(instance, mwfs.Solution([], mwfs.Schedule.of()))
    assert (len(empty), empty.dtypes.tolist()) == (0, frame.dtypes.tolist())
