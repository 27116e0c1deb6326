"""Whatever is written reads back equal, and any bytes give an instance or our own error."""

import csv
import io
import unicodedata
from contextlib import suppress
from dataclasses import replace

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mwfs
from mwfs.formats import instance_to_json, solution_to_json
from tests.support.instances import random_instance

AWKWARD = ["007", "NA", "1.0", "=1+1", "'x", "#1", "%", "a,b", "a b", 'a"b', "a;b", "a\nb", "-"]
VISIBLE = st.characters(categories=["L", "N", "P", "S"])
NAMES = st.sampled_from(AWKWARD) | st.text(VISIBLE, min_size=1, max_size=6).map(
    lambda name: unicodedata.normalize("NFC", name)
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("properties")


@st.composite
def instances(draw, names):
    instance = random_instance(draw(st.integers(0, 10_000)), most=5)

    def distinct(count):
        return tuple(draw(st.lists(names, min_size=count, max_size=count, unique=True)))

    return replace(
        instance, given_ids=distinct(len(instance)), given_node_ids=distinct(len(instance.node_ids))
    )


@settings(max_examples=60)
@given(instances(st.text(max_size=4)), st.booleans())
def test_json_reads_back_equal(folder, instance, with_order):
    mwfs.write_instance(instance, folder / "i.json", with_order=with_order)
    again = mwfs.read_instance(folder / "i.json")
    assert with_order or again.digest == instance.digest
    assert instance_to_json(again, with_order=True) == instance_to_json(instance, with_order=True)
    solution = mwfs.general_ordering(instance)
    mwfs.write_solution(instance, solution, folder / "s.json")
    back = mwfs.read_solution(again, folder / "s.json")
    assert solution_to_json(again, back) == solution_to_json(instance, solution)


@settings(max_examples=60)
@given(instances(NAMES))
def test_a_csv_solution_reads_back_equal_and_holds_no_formula(folder, instance):
    solution = mwfs.general_ordering(instance)
    mwfs.write_solution(instance, solution, folder / "s.csv")
    back = mwfs.read_solution(instance, folder / "s.csv")
    assert (sorted(back.schedule), back.weight) == (sorted(solution.schedule), solution.weight)
    with open(folder / "s.csv", encoding="utf-8-sig", newline="") as file:
        assert not any(cell[0] in "=+-@" for row in csv.reader(file) for cell in row)


LINK = st.tuples(
    st.lists(NAMES, min_size=2, max_size=2, unique=True),
    st.fractions(0, 1, max_denominator=1000).filter(bool),
    st.floats(1e-6, 1e12),
)


@settings(max_examples=80)
@given(st.lists(LINK, min_size=1, max_size=4), st.sampled_from(",;\t| "), st.data())
def test_a_table_reads_back_equal(folder, links, separator, data):
    text, rows = io.StringIO(), [(*ends, demand, weight) for ends, demand, weight in links]
    line_end = data.draw(st.sampled_from(["\n", "\r\n", "\r"]))
    writer = csv.writer(
        text, delimiter=separator, lineterminator=line_end, quoting=csv.QUOTE_NONNUMERIC
    )
    writer.writerows([("source", "target", "demand", "weight"), *rows])
    encoding = data.draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]))
    (folder / "t.txt").write_bytes(text.getvalue().encode(encoding))
    instance = mwfs.read_instance(folder / "t.txt")
    assert rows == [
        (*(instance.node_ids[u] for u in ends), instance.demand(a), instance.weights[a])
        for a, ends in enumerate(instance.endpoints)
    ]


def workbook():
    book, data = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["from", "to"])
    book.active.append(["a", "b"])
    book.save(data)
    return data.getvalue()


SOLVED = random_instance(4)
SAMPLES = [
    b"id,source,target,demand,weight,radius\nr,a,b,1/3,2,1\ns,b,c,0.5,1.5,2\n",
    b'from;to;weight\n"a";b;1.234,5\n',
    b"a b {'weight': 2}\nb c {'weight': 3}\n",
    b"from to\n#1 b\nb #1\n",
    b"a b 1/2 3\nb c 1/4 4\n",
    b"id,lat,lon\na,51.3,12.2\nb,51.4,12.3\nc,51.4,12.2\n",
    b"a 21.5 23\nb 24.5 20\nc 1 1\n",
    b"c graph\np edge 3 2\nn 1 2\ne 1 2\ne 2 3\n",
    b"request,channel,start,end\nr0,0,0,1/2\n",
    *(instance_to_json(random_instance(seed, 3), with_order=True).encode() for seed in range(6)),
    solution_to_json(SOLVED, mwfs.Solution([0], mwfs.Schedule.of([(0, 0, 0, "1/2")]))).encode(),
    workbook(),
]
PIECES = st.binary(max_size=2) | st.sampled_from(
    [*(bytes([b]) for b in b'\n\t ,;"#%-./019[]{}e'), b"null", b"1e999", b"nan", b"9" * 25]
)


@st.composite
def damaged(draw):
    data = draw(st.sampled_from(SAMPLES))
    for _ in range(draw(st.integers(0, 3))):
        start = draw(st.integers(0, len(data)))
        data = data[:start] + draw(PIECES) + data[start + draw(st.integers(0, 8)) :]
    return data


ANY_BYTES = damaged() | st.binary(max_size=40) | st.lists(PIECES, max_size=20).map(b"".join)


@pytest.mark.filterwarnings("error")
@settings(max_examples=300)
@given(ANY_BYTES, st.booleans())
def test_any_bytes_give_an_instance_or_our_own_error(folder, data, skip_bad_rows):
    path, links, nodes = folder / "any", folder / "links", folder / "nodes"
    for file, content in ((path, data), (links, SAMPLES[0]), (nodes, SAMPLES[3])):
        file.write_bytes(content)
    for files in ([path], [path, nodes], [links, path]):
        with suppress(mwfs.InputError):
            instance = mwfs.read_instance(*files, skip_bad_rows=skip_bad_rows)
            assert all(0 < instance.demand(a) <= 1 for a in range(len(instance)))
    with suppress(mwfs.InputError, mwfs.InvalidSchedule):
        mwfs.check(SOLVED, mwfs.read_solution(SOLVED, path))
