"""Degrees that pass for plane coordinates, radii in the wrong unit, and weights beyond a float."""

import json

import networkx as nx
import numpy as np
import pytest

import mwfs
from mwfs.formats.network.coordinates import look_like_degrees
from tests.support import graph_files as files

LINKS = "source,target\nA,B\nC,D\n"
DEGREES = "id,x,y\nA,48.1,11.5\nB,48.1005,11.5\nC,48.2,11.7\nD,48.2005,11.7\nstray,53.5,10\n"


def test_a_stray_node_does_not_hide_degrees(read, notices):
    assert len(read(LINKS, DEGREES, radius=100).conflicts.pairs()) == 1
    assert sum("--coordinates latlon" in notice for notice in notices) == 1
    notices.clear()
    named = read(LINKS, DEGREES.replace("x,y", "lat,lon"), radius=100)
    assert len(named.conflicts.pairs()) == 0
    assert read(LINKS, DEGREES, radius=100, coordinates="latlon").digest == named.digest
    swapped = DEGREES.replace("x,y", "y,x")
    assert read(LINKS, swapped, radius=100, coordinates="lonlat").digest == named.digest
    assert read(LINKS, DEGREES[7:], radius=100, coordinates="latlon").digest == named.digest
    read(LINKS, DEGREES, radius=100, coordinates="plane")
    assert not any("degrees" in notice for notice in notices)


@pytest.mark.parametrize("seed", range(5))
def test_degrees_are_judged_by_the_bulk(seed):
    rng = np.random.default_rng(seed)
    town = rng.normal((51.3, 12.4), 0.03, (60, 2))
    strays = [np.zeros((90, 2)), rng.uniform(-900, 900, (20, 2)), town[:, ::-1], town + 3]
    assert all(look_like_degrees(np.vstack([town, others])) for others in strays)
    for side in (1, 10, 50, 100, 1000):
        for count in (10, 300, 5000):
            assert not look_like_degrees(rng.random((count, 2)) * side)


ROW = "id,x,y\n" + "".join(f"{u},{10 * u},5\n" for u in range(12))
PAIRS = "from,to\n" + "".join(f"{u},{u + 1}\n" for u in range(0, 12, 2))


@pytest.mark.parametrize(
    ("radius", "finding"),
    [(500, ": every pair"), (70, ": nearly every pair"), (30, None), (0.01, ": no pair")],
)
def test_all_or_no_conflicts_get_a_notice(read, notices, radius, finding):
    read(PAIRS, ROW, radius=radius)
    said = [notice for notice in notices if "pair of requests conflicts" in notice]
    assert len(said) == bool(finding)
    for notice in said:
        assert finding in notice
        assert f"The radius is {radius}, and the network's extent is 110 by 0" in notice


def test_conflicts_at_shared_nodes_say_nothing_about_the_radius(read, notices):
    read("from,to\n" + "".join(f"0,{u}\n" for u in range(1, 12)), ROW, radius=500)
    assert not any("pair of requests" in notice for notice in notices)
    read(PAIRS + "1,2\n", ROW, radius=1)
    assert any("no pair of requests conflicts, except by sharing" in n for n in notices)


@pytest.mark.parametrize("spots", [1, 3])
def test_the_default_link_length_of_stacked_nodes_is_positive(read, notices, spots):
    read("id,x,y\n" + "".join(f"m{x}{z},{x},0\n" for x in range(spots) for z in range(5)))
    assert any(f"at most {max(1, spots - 1)} apart" in notice for notice in notices)


def readers(read, weight):
    graph = nx.Graph()
    graph.add_edge("a", "b", weight=weight)
    graph.add_edge("b", "c", weight=1.5)
    market = "%%MatrixMarket matrix coordinate integer general\n2 2 1\n1 2 "
    rows = [("a", "b", weight), ("b", "c", 1.5)]
    for text, how in [
        (f"from,to,weight\na,b,{weight}", None),
        (f"from;to;weight\na;b;{weight},0", None),
        (f"from,to,weight\na,b,{2 * weight}/2", None),
        (json.dumps({"requests": [{"weight": weight}]}), None),
        (f"p edge 1 0\nn 1 {weight}", None),
        (f"2 1 10\n{weight} 2\n1 1", None),
        (f"{market}{weight}", "links"),
        (f"0 {weight} 0\n{weight} 0 1\n0 1 0", "links"),
        *((write(graph), None) for write in (files.graphml, files.gml, files.node_link)),
    ]:
        yield lambda text=text, how=how: read(text, graph=how)
    yield lambda: mwfs.from_networkx(graph)
    yield lambda: mwfs.from_tables(rows)
    yield lambda: mwfs.from_tables({"from": ["a", "b"], "to": ["b", "c"], "weight": [weight, 1.5]})


def test_a_weight_above_2_to_the_53_is_exact_or_refused(read, refusal):
    for reader in readers(read, 10**17):
        assert reader().weight_of([0]) == 10**17
    for reader in readers(read, 2**53 + 1):
        with pytest.raises(mwfs.InputError, match=r"9007199254740993|18014398509481986.*2\^53"):
            reader()
    real = f"%%MatrixMarket matrix coordinate real general\n2 2 1\n1 2 {2**53 + 1}"
    assert "above 2^53" in refusal(real, graph="links")
