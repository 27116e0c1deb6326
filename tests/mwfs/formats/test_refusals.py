"""Bad, ambiguous and oversized input gets one message that names the cause."""

import gzip

import numpy as np
import pytest

import mwfs
from mwfs import limits
from mwfs.formats.network.nearby import pairs_in_crowds

HEADER = "id,source,target,demand,weight\n"
NODES = "id,x,y\na,0,0\nb,1,0\nc,2,0\n"


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("r2,a,z,1,1", "the target 'z' is an unknown node: it must be an id in nodes.csv"),
        ("r1,a,c,1,1", "the id 'r1' is repeated from row 2"),
        ("r2,a,a,1,1", "the link goes from 'a' to itself"),
        ("r2,a,c,0,1", "the demand is '0': it must be above 0 and at most 1"),
        ("r2,a,c,101%,1", "the demand is '101%': it must be above 0 and at most 1"),
        ("r2,a,c,1/0,1", "the demand is '1/0'"),
        ("r2,a,c,1e-999999999,1", "the demand is '1e-999999999'"),
        ("r2,a,c,04-Jan,1", "the demand is '04-Jan'"),
        ("r2,a,c,1,-2", "the weight is '-2': it must be positive and finite"),
        ("r2,a,c,1,inf", "the weight is 'inf': it must be positive and finite"),
        ("r2,a,c,1,nan", "the weight is 'nan': it must be positive and finite"),
        ("r2,a,c,,1", "the demand is empty"),
        ("r2,a,c,1", "the weight is empty"),
        ("r2,,c,1,1", "the source is empty"),
        ("r2,a,c,0,25,1", "it has 6 cells"),
        ('r2,a,c,1,"1,234"', "the weight '1,234' is ambiguous: it could be 1234 or 1.234"),
    ],
)
def test_a_bad_row_is_named_or_skipped(read, refusal, notices, row, message):
    links = f"{HEADER}r1,a,b,1,1\n\n# a comment\n{row}\nr3,b,c,1/2,3\n"
    assert refusal(links, NODES).startswith(f"links.csv, row 5: {message}")
    instance = read(links, NODES, skip_bad_rows=True)
    assert (instance.ids, instance.weights.tolist()) == (("r1", "r3"), [1, 3])
    assert any(n.startswith("skipped 1 bad row of links.csv (5)") for n in notices)


def test_the_first_faults_of_both_files_are_listed_at_once(refusal):
    links = HEADER + "".join(f"r{a},a,b,2,1\n" for a in range(30))
    lines = refusal(links, NODES + "a,1,east\n").splitlines()
    assert lines[0] == "32 faults:"
    assert [line.split(":")[0].strip() for line in lines[1:5]] == [
        *["nodes.csv, row 5"] * 2,
        *["links.csv, row 2", "links.csv, row 3"],
    ]
    assert lines[-2].strip() == "and 20 more"


def test_the_links_of_a_skipped_node_go_with_it(read):
    instance = read("from,to\na,b\nb,d\n", NODES + "d,,0\n", skip_bad_rows=True)
    assert (len(instance), instance.node_ids) == (1, ("a", "b", "c"))


@pytest.mark.parametrize(
    ("links", "nodes", "words"),
    [
        ("", None, "is empty"),
        ("# nothing\n", None, "has no rows"),
        (HEADER, None, "a header but no rows"),
        ("source,peer\na,b", None, "has the columns 'source', 'peer'"),
        ("von,nach\n1,2\n2,3", None, "has the columns 'von', 'nach'"),
        ("0,1\na,b\nb,c", None, "has the columns '0', '1'"),
        ("a b {}\n(0, 1) b {}", None, "row 2: it is '(0, 1) b {}'"),
        ("source,from,to\na,b,c", None, "2 columns for the source"),
        ("a,b,0.5\nb,c,0.25", None, "could be demands, weights or radii"),
        ("1 2 3\n2 5 4", None, "could hold sources or ids"),
        ("source target\nOld Town b", None, "a name with a space needs double quotes"),
        ('from,to\n"a,b\nb,c', None, "row 2: a double quote is opened and not closed"),
        ("from;to;demand;weight\na;b;0,5;1.234", None, "'1.234' is ambiguous"),
        ("a,b", "a 51.3083 12.272\nb 51.3116 12.2763", "or degrees of latitude and longitude"),
        ("a,b", "x,y\n0,0\n1,1", "has no id column"),
        ("a,b", "id,x,y,lat,lon\na,0,0,0,0", "keep one pair"),
        ("a,b", "id,lat,lon\na,120,30\nb,0,0", "from -90 to 90"),
        ("a,b", NODES + "Total,3,0", "row 5: it holds the sums"),
        ("a,b", "id,x (m),y (km)\na,0,0\nb,1,1", "use one unit"),
        ("from,to,radius_km\na,b,1", "id,lat,lon\na,0,0\nb,0,0", "write both in one unit"),
        ("from,to\n01,2", "id,x,y\n1,0,0\n2,1,1", "is it '1'?"),
        (NODES, "from,to\na,b", "is a table of links, where one of nodes is needed"),
        ("p edge 2 0", NODES, "takes no nodes"),
        (gzip.compress(b"from,to", mtime=0)[:-6], None, "packed with gzip, and is damaged"),
        (b"PK\x03\x04 and no more", None, "not a readable .xlsx workbook"),
        (bytes(range(256)), None, "is not text"),
    ],
)
def test_a_file_that_cannot_be_understood_is_refused(refusal, links, nodes, words):
    assert words in refusal(links, nodes)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"channels": 0}, "channels must be a whole number from 1"),
        ({"channels": 10**9}, "channels must be a whole number from 1"),
        ({"radius": -1}, "finite, 0 or more"),
        ({"radius": float("nan")}, "finite, 0 or more"),
        ({"radius": 1, "radius_factor": 1}, "not both"),
        ({"demand": "3/2"}, "above 0 and at most 1"),
        ({"demand": "1e-999999999"}, "digits"),
        ({"interference": "explicit"}, "one of unidirectional, bidirectional"),
        ({"link_length": 1}, "for nodes alone"),
    ],
)
def test_a_bad_option_is_refused(refusal, options, words):
    assert words in refusal("from,to\na,b", NODES, **options)


def test_a_radius_needs_coordinates(refusal):
    assert "needs coordinates" in refusal("from,to\na,b", radius=2)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(mwfs.InputError, match=r"cannot read .*absent\.csv: No such file"):
        mwfs.read_instance(tmp_path / "absent.csv")


@pytest.mark.parametrize("mode", ["unidirectional", "bidirectional"])
def test_the_quick_count_of_a_crowd_never_exceeds_the_truth(mode):
    rng, counts = np.random.default_rng(0), []
    for scale in [0, 0.5, 3, 10, 50] * 8:
        positions, radii = rng.integers(-2, 2, (20, 2)) * 0.7, rng.random(10) * scale
        links = np.array([rng.choice(20, 2, replace=False) for _ in radii])
        instance = mwfs.Instance.from_positions(
            positions, links, radii, [1] * 10, interference=mode
        )
        counts.append(pairs_in_crowds(positions, links, radii))
        assert counts[-1] <= len(instance.conflicts.pairs())
    assert max(counts) > 0


def test_limits_are_enforced(refusal, monkeypatch):
    assert "too many requests" in refusal("p edge 1000000000 0")
    assert "too many conflicting pairs" in refusal("p edge 10 1000000000")
    assert "levels deep" in refusal('{"requests": ' + "[" * 100_000)
    assert "digits" in refusal(f"{HEADER}r,a,b,0.{'3' * 5000},1")
    primes = "".join(f"r{q},a,b,1/{10**50 + q},1\n" for q in range(100))
    assert "common denominator" in refusal(HEADER + primes)
    monkeypatch.setattr(limits, "MAX_REQUESTS", 2)
    assert "too many requests" in refusal("from,to\na,b\nb,c\nc,d")
