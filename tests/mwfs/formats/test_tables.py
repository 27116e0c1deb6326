"""Tables as people save them give the clean table's instance."""

import codecs
import io
import math
import unicodedata
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import mwfs
from mwfs import Instance

LINKS = "source,target,demand,weight\n007,NA,0.25,1250.5\nNA,Köln,0.5,3\nKöln,7,1,2\n"
NODES = "id,x,y\n007,0,0\nNA,1.5,0\nKöln,3,-1\n7,9,9\n"


def clean():
    return Instance.from_positions(
        [(0, 0), (1.5, 0), (3, -1), (9, 9)],
        [(0, 1), (1, 2), (2, 3)],
        12,
        ["1/4", "1/2", 1],
        [1250.5, 3, 2],
        node_ids=["007", "NA", "Köln", "7"],
    )


def each_row(change):
    return lambda text: "".join(change(n, row) + "\n" for n, row in enumerate(text.splitlines()))


def below_header(lines):
    return lambda text: text.replace("\n", f"\n{lines}\n", 1)


FORMS = {
    "clean": str,
    "byte-order mark": lambda t: t.encode("utf-8-sig"),
    "UTF-16": lambda t: t.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": lambda t: t.encode("utf-16-be"),
    "UTF-32": lambda t: t.encode("utf-32"),
    "Windows-1252": lambda t: t.encode("cp1252"),
    "a mark before Windows-1252": lambda t: codecs.BOM_UTF8 + t.encode("cp1252"),
    "separate accents": lambda t: unicodedata.normalize("NFD", t),
    "Windows line ends": lambda t: t.replace("\n", "\r\n"),
    "doubled line ends": lambda t: t.replace("\n", "\r\r\n"),
    "old Mac line ends": lambda t: t.replace("\n", "\r").rstrip(),
    "tabs": lambda t: t.replace(",", "\t"),
    "ragged tabs": each_row(lambda n, row: row.replace(",", "\t" * (1 + n % 2))),
    "spaces": lambda t: t.replace(",", "   "),
    "bars": lambda t: t.replace(",", " | "),
    "padding": lambda t: t.replace(",", " , "),
    "decimal commas": lambda t: t.replace(",", ";").replace(".", ","),
    "decimal commas and spaces": lambda t: t.replace(",", " ").replace(".", ","),
    "quoted decimal commas": each_row(
        lambda _, row: ",".join(f'"{cell}"'.replace(".", ",") for cell in row.split(","))
    ),
    "thousands commas": lambda t: t.replace("1250.5", '"1,250.5"'),
    "thousands points": lambda t: t.replace(",", ";").replace(".", ",").replace("1250", "1.250"),
    "thousands spaces": lambda t: t.replace("1250", "1\xa0250"),
    "other digits and signs": lambda t: t.replace("-1", "−1").replace("0.25", "０．２５"),
    "Excel's hint": lambda t: "sep=;\n" + t.replace(",", ";"),
    "title rows": lambda t: "Links from the lab to the roof, 2024\n,,\nExported,today\n" + t,
    "a title between spaces": lambda t: "Links from lab to roof x y\n" + t.replace(",", " "),
    "empty rows": below_header("\n   \n,,,"),
    "comments": below_header("# it's 5\" long, or so\n% more\n// and more"),
    "a comment saved by a spreadsheet": below_header('"# one, two",,,'),
    "comments after cells": each_row(lambda _, row: row.replace(",", " ") + "  # a note"),
    "a header in a comment": lambda t: "# made by hand\n# " + t.replace(",", " "),
    "a repeated header": lambda t: t.replace("\nKöln", "\n" + t.split()[0] + "\nKöln"),
    "an index column": each_row(lambda n, row: f"{n or ''},{row}"),
    "R's row numbers": each_row(lambda n, row: f"{n or ''} {row.replace(',', ' ')}"),
    "extra columns": each_row(lambda n, row: f"{row},{'note' if n == 0 else chr(34) * 2},"),
    "a note of two lines": each_row(lambda n, row: row + (',"one\n# two"' if n else ",note")),
    "reversed columns": each_row(lambda _, row: ",".join(row.split(",")[::-1])),
    "shouted headers": each_row(lambda n, row: row if n else row.upper().replace(",", " , ")),
    "from and to": lambda t: t.replace("source,target", "From,To").replace("id,", "Name,"),
    "sender and receiver": lambda t: t.replace("source,target", "Sender ID,receiver_node"),
    "headings of two words": lambda t: t.replace(",", "  ").replace("source", "Source node"),
    "units": lambda t: t.replace(",", " ").replace("x y", "x (m) y [m]"),
    "fractions and percentages": lambda t: t.replace("0.25", "1/4").replace(",0.5", ",50 %"),
    "a column of percentages": lambda t: (
        t.replace("demand", "demand (%)").replace("0.25", "25").replace(",0.5", ",50")
    ).replace("7,1,2", "7,100%,2"),
    "no header": lambda t: t.split("\n", 1)[1],
}


@pytest.mark.parametrize("form", FORMS)
def test_an_ordinary_file_gives_the_clean_instance(read, form):
    assert read(FORMS[form](LINKS), FORMS[form](NODES), radius=12).digest == clean().digest


def test_a_code_page_is_guessed_with_a_notice_or_given(read, notices):
    links = "from,to\nМосква,Тверь\n".encode("cp1251")
    assert read(links, encoding="cp1251").node_ids == ("Москва", "Тверь")
    assert not any("Windows-1252" in notice for notice in notices)
    read(links)
    assert any("Windows-1252" in notice for notice in notices)


@pytest.mark.parametrize(
    ("rows", "weights"),
    [
        ("a;b;1,250\nb;c;2", [1.25, 2]),
        ("a;b;1.250\nb;c;2", [1.25, 2]),
        ("a;b;1.250\nb;c;1.000,5", [1250, 1000.5]),
        ('a;b;"1,250"\nb;c;2,5', [1.25, 2.5]),
        ("a\tb\t1,250\nb\tc\t2.5", [1250, 2.5]),
        ("a\tb\t1,250\nb\tc\t1,000,000", [1250, 1e6]),
    ],
)
def test_the_rest_of_the_table_decides_what_a_mark_means(read, rows, weights):
    header = rows[1].join(["source", "target", "weight"])
    assert read(f"{header}\n{rows}").weights.tolist() == weights


@pytest.mark.parametrize(
    ("text", "nodes", "requests"),
    [
        ("a b\nb c", None, [("r0", "a", "b", 1, 1), ("r1", "b", "c", 1, 1)]),
        ("a b", "Node positions\na 0 0\nb 1 1", [("r0", "a", "b", 1, 1)]),
        ("1 2 7\n1 3 4.5", None, [("r0", "1", "2", 1, 7), ("r1", "1", "3", 1, 4.5)]),
        ("a,b,1/3", None, [("r0", "a", "b", Fraction(1, 3), 1)]),
        ("up,a,b,25%,4", "a 0 0\nb 1 1", [("up", "a", "b", Fraction(1, 4), 4)]),
        ("source,a", "id,x,y\nsource,0,0\na,1,1", [("r0", "source", "a", 1, 1)]),
    ],
)
def test_plain_columns_need_no_header(read, notices, text, nodes, requests):
    instance = read(text, nodes)
    found = [
        (instance.ids[a], *(instance.node_ids[u] for u in ends), instance.demand(a), weight)
        for a, (ends, weight) in enumerate(zip(instance.endpoints, instance.weights, strict=True))
    ]
    assert found == requests
    assert any("links.csv has no header: its columns are read as" in n for n in notices)


def test_a_name_may_look_like_a_comment(read):
    assert read("id,from,to\n#1,a,b\n#2,b,c\n").ids == ("#1", "#2")
    assert read("from to\n#1 b\n# a note\nc #1\n").node_ids == ("#1", "b", "c")


@pytest.mark.parametrize("separator", " \t,;")
def test_an_edge_list_of_networkx_keeps_its_attributes(read, refusal, separator):
    graph, file = nx.Graph(), io.BytesIO()
    graph.add_edge("a", "b", demand=Fraction(1, 3), weight=np.float64(2.5), note="x, 'weight': 9")
    graph.add_edge("b", "c", demand="25%", weight=4)
    nx.write_edgelist(graph, file, delimiter=separator)
    assert read(file.getvalue()).digest == mwfs.from_networkx(graph).digest
    assert "NetworkX edge list" in refusal(b"Our links, 2024\n" + file.getvalue())
    assert read("a b {}\nb c {}\n").node_ids == ("a", "b", "c")


def test_nodes_alone_are_linked_when_close(read):
    nodes = "1 0.5 0\n2 1.5 0\n3 1.5 1\n4 9 9\n"
    assert read(nodes, link_length=1).endpoints.tolist() == [[0, 1], [1, 2]]
    assert len(read(nodes)) == 6


def test_real_quirks_work(read):
    nodes = "id,x,y\na,0,0\nb,0,0\nc,0,0\nd,0,0\nlonely,5,5\ne,9,0\nf,9,1\n"
    instance = read("source,target\na,b\na,b\nc,d\ne,f\n", nodes, radius_factor=2)
    assert instance.conflicts.pairs().tolist() == [[0, 1], [0, 2], [1, 2]]
    assert instance.geometry.radii[:, 0].tolist() == [0, 0, 0, 2]


def test_each_end_may_have_its_radius(read):
    instance = read("from,to,source_radius,target radius\n007,NA,2,3\n", NODES)
    assert instance.geometry.radii.tolist() == [[2, 3]]


def haversine(first, second):
    (a, b), (c, d) = np.radians(first), np.radians(second)
    half = math.sin((c - a) / 2) ** 2 + math.cos(a) * math.cos(c) * math.sin((d - b) / 2) ** 2
    return 2 * 6_371_008.8 * math.asin(math.sqrt(half))


@pytest.mark.parametrize("middle", [(40.7, -74), (-33.9, 151.2), (0, 0), (-17, 180), (89.85, 10)])
def test_degrees_become_metres(read, middle):
    places = np.random.default_rng(0).uniform(-0.1, 0.1, (8, 2)) + middle
    places[:, 1] = (places[:, 1] + 180) % 360 - 180
    rows = "".join(f"n{u},{lng},{lat}\n" for u, (lat, lng) in enumerate(places))
    points = read("from,to\nn0,n1\n", "id,lng,lat\n" + rows).geometry.positions
    for u in range(7):
        distance = math.dist(points[u], points[u + 1])
        assert distance == pytest.approx(haversine(places[u], places[u + 1]), rel=1e-5)


@pytest.mark.parametrize(
    ("links", "nodes", "words"),
    [
        ("from,to,weight\n007,NA,2", NODES, "every demand is 1"),
        ("from,to,demand\n007,NA,1", NODES, "every weight is 1"),
        ("from,to,radius\n007,NA,1", NODES, "§6 do not apply"),
        ("from,to\na,b", "id,x,y,z\na,0,0,1\nb,1,1,1", "the model is planar"),
        ("from,to\na,b", "id,lat,lon\na,0,0\nb,50,60", "stretches distances"),
        ("from,to\na,b", "id,x,y\na,12.27,51.3\nb,12.28,51.31", "If they are degrees"),
        ("from,to,demnad\n007,NA,1", NODES, "ignored the column 'demnad'"),
        ("from,to,profit\n007,NA,1", NODES, "'profit' is the weight"),
        ("from,to\n#1,NA\n007,NA", NODES, "ignored the comment in row 2"),
        ("from,to\nRoof,b\nroof,c", None, "'Roof' and 'roof' are two different nodes"),
        ("from,to\na,b", None, "only links that share a node conflict"),
        ("from;to;weight\na;b;1,250", None, "'1,250' is read as 1.250"),
        ('from,to,note\na,b,"\nb,c,"', None, "line 3 is part of a cell"),
    ],
)
def test_what_might_surprise_gets_a_notice(read, notices, links, nodes, words):
    read(links, nodes)
    assert sum(words in notice for notice in notices) == 1, notices


def test_a_complete_file_gets_no_notice(read, notices):
    read(LINKS, NODES, radius=12, channels=2)
    assert notices == []
