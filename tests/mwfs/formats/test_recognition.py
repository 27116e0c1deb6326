"""A file's content decides what it is, also when it is packed, damaged, or no network."""

import bz2
import gzip
import lzma
import random
import re
import tracemalloc

import pytest

import mwfs
from mwfs import limits
from mwfs.formats import NotANetwork, instance_to_json
from mwfs.formats.decoding import compression
from tests.support import graph_files as files
from tests.support.instances import random_instance

GRAPHS = [*files.NETWORKS, files.tsplib, *files.CONFLICT_GRAPHS]
PACKERS = [gzip, bz2, lzma]


@pytest.mark.parametrize("packer", PACKERS)
def test_a_packed_file_gives_what_the_plain_one_gives(read, refusal, monkeypatch, packer):
    monkeypatch.setattr(compression, "_KEPT_BYTES", 500)
    texts = [write(files.mesh()) for write in GRAPHS]
    for text in (*texts, "from,to\na,b", instance_to_json(random_instance(1))):
        packed = packer.compress(text.encode())
        assert read(packed).digest == read(text).digest
    nodes = packer.compress(b"id,x,y\na,0,0\nb,3,4")
    assert read("from,to\na,b", nodes).geometry.positions.tolist() == [[0, 0], [3, 4]]
    assert "damaged or cut short" in refusal(packed[:-9])
    assert "packed twice" in refusal(packer.compress(packed))
    assert len(read(packer.compress(b"3 0\n"), name="a.graph.xz")) == 3


@pytest.mark.parametrize("packer", PACKERS)
def test_the_size_limit_holds_after_unpacking_and_needs_little_memory(refusal, monkeypatch, packer):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 30_000_000)
    monkeypatch.setattr(compression, "_KEPT_BYTES", 1_000_000)
    packed = packer.compress(b"0" * 1_000_000) * 40
    tracemalloc.start()
    try:
        assert "too many bytes in links.csv when unpacked" in refusal(packed)
        assert tracemalloc.get_traced_memory()[1] < 20_000_000
    finally:
        tracemalloc.stop()


OTHER_NETWORKS = {
    "KML": '<?xml version="1.0"?>\n<!-- a b -->\n<kml xmlns="k">\n<Placemark/>\n</kml>',
    "Cooja": "<simconf>\n  <mote><x>1</x></mote>\n</simconf>",
    "GEXF": '<gexf version="1.2"><graph/></gexf>',
    "SNDlib network or": '<network xmlns="http://sndlib.zib.de/network"></network>',
    "SNDlib": "?SNDlib native format; type: network\nNODES (\n  a ( 1 2 )\n)\n",
    "ns-2": "# nodes: 2\n$node_(0) set X_ 1.5\n$node_(0) set Y_ 2.5\n",
    "Inet": "3 2\n0\t12\t90\n1\t45\t31\n2\t80\t64\n0\t1\t7\n1\t2\t9\n",
    "Pajek": '*Vertices 2\n1 "a"\n2 "b"\n*Edges\n1 2\n',
    "BRITE": "Topology: ( 2 Nodes, 1 Edges )\n",
    "DOT": 'digraph "a b" {\n graph [rankdir=LR];\n a -> b;\n}',
    "another problem": "p sp 2 1\na 1 2 5\n",
    "adjacency JSON": '{"nodes": [{"id": 1}], "adjacency": [[]]}',
}
NO_NETWORKS = {
    "HTML": "<!doctype html>\n<title>Not found</title>",
    "XML of another kind (<pom>)": "<pom>\n<a/></pom>",
    "JSON of another kind (with the keys 'name'": '{"name": "x", "requests": 5}',
    "JSON of another kind": "[[0, 1], [1, 0]]",
    "YAML": "name: net\nsize: 5\nseed: 7\n",
    "INI": "[General]\nnetwork = Net\nseed = 1\n",
    "linear program": "Maximize\n x + y\nSubject To\n x <= 1\nEnd",
    "is no table": "Notes\nwe met\nthe plan is as before\nsee you\nall the best\nand more to say\n",
    "most of its lines": "Go from here to there\nand then\nwe\nsee it all\n",
    "has the columns 'file', 'optimum'": "file,optimum\na,1\nb,2\n",
}


@pytest.mark.parametrize("skip", [False, True])
@pytest.mark.parametrize("name", OTHER_NETWORKS | NO_NETWORKS)
def test_another_kind_of_file_is_refused_by_name_with_what_we_read(read, name, skip):
    with pytest.raises(mwfs.InputError, match=re.escape(name)) as caught:
        read((OTHER_NETWORKS | NO_NETWORKS)[name], skip_bad_rows=skip)
    assert isinstance(caught.value, NotANetwork) == (name in NO_NETWORKS)
    assert "GraphML, GML" in str(caught.value)
    assert "skip-bad-rows" not in str(caught.value)


@pytest.mark.parametrize(
    "content",
    ["", b"\x89PNG\r\n", '{"format": "mwfs-solution/1"}', "request,channel,start,end\na,0,0,1"],
)
def test_a_result_or_a_picture_is_no_network(read, content):
    with pytest.raises(NotANetwork):
        read(content)


@pytest.mark.parametrize(
    "text",
    [
        "<a>,<b>\n<b>,<c>",
        "[a] [b]\n[b] [c]",
        "My graph [v 2]\nfrom,to\na,b\nb,c",
        "a:1 b:2\nb:2 c",
        "from,to\nx,y\nu,v",
        "north_section\nfrom to\nsubject to\na b",
    ],
)
def test_a_table_with_odd_names_is_still_a_table(read, text):
    assert len(read(text)) == 2


def test_two_tables_in_one_file_are_refused(refusal):
    text = "id,x,y\na,0,0\nb,1,1\n\nsource,target\na,b\n"
    assert "from row 5 on one of links" in refusal(text, skip_bad_rows=True)


def test_a_first_row_of_counts_is_questioned(read, refusal, notices):
    def path(links):
        return f"{links + 1} {links}\n" + "".join(f"{u} {u + 1}\n" for u in range(1, links + 1))

    assert "that row is ambiguous" in refusal(path(12))
    read(path(4))
    assert any("If it holds counts, delete it" in notice for notice in notices)


PIECES = [*'\n\t ,;"#%-./019[]{}<>&=e', "", "null", "1e999", "nan", "9" * 25, "ö", "[]", "{}"]


def damaged(text, rng):
    """The text after a few cuts, insertions, and changes to whole words or lines."""
    for _ in range(rng.randint(1, 3)):
        parts = re.split(rng.choice(["()", r"([\w.]+)", "(\n)", '("[^"]*")']), text)
        at, other = rng.randrange(len(parts)), rng.choice(parts)
        parts[at : at + rng.choice([0, 1, 1, 1, 5, 10**6])] = [
            rng.choice([other, rng.choice(PIECES)])
        ]
        text = "".join(parts)
    return text


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("write", GRAPHS)
def test_a_damaged_file_gives_an_instance_or_our_own_error(read, write):
    rng, text, refused = random.Random(0), write(files.mesh(nodes=5)), 0
    for _ in range(60):
        options = {"graph": rng.choice([None, "links", "conflicts"])}
        options |= {name: rng.random() < 0.3 for name in ("skip_bad_rows", "skip_unlocated")}
        try:
            instance = read(damaged(text, rng), **options)
        except mwfs.InputError:
            refused += 1
        else:
            assert all(0 < instance.demand(a) <= 1 for a in range(len(instance)))
    assert refused > 20


@pytest.mark.parametrize("write", [*files.NETWORKS, files.dimacs, files.metis, files.matrix_market])
def test_a_file_that_is_cut_short_is_never_read_in_silence(read, notices, write):
    text = write(files.mesh()).rstrip()
    for share in (0.5, 0.7, 0.9):
        notices.clear()
        try:
            read(text[: int(share * len(text))], name="a.graph")
        except mwfs.InputError:
            continue
        assert "cut short" in notices[0]
