import json
from pathlib import Path

import pytest

LINKS = "id,from,to,demand,weight\np,a,b,1/3,5\nq,b,c,0.25,1.5\n"
P = {"request": "p", "channel": 0, "start": "0", "end": "1/3"}
Q = {"request": "q", "channel": 1, "start": 0.5, "end": "3/4"}
VALID = {
    "format": "mwfs-solution/1",
    "status": "optimal",
    "weight": 6.5,
    "upper_bound": 6.5,
    "selected": ["p", "q"],
    "schedule": [P, Q],
}


@pytest.fixture
def check(in_process):
    def run(solution, code):
        Path("links.csv").write_text(LINKS)
        Path("solution").write_text(solution if isinstance(solution, str) else json.dumps(solution))
        return in_process("check", "links.csv", "solution", "--channels", 2, code=code)

    return run


def test_a_valid_solution_is_accepted_but_its_bound_is_not_vouched_for(check):
    assert check(VALID, 0).stdout.splitlines() == [
        "valid: 2 of 2 requests, weight 6.5, schedule length 3/4",
        "not checked: the upper bound 6.5, which needs a solver",
    ]


def test_a_schedule_alone_is_enough(check):
    assert "weight 5," in check({"schedule": [P]}, 0).stdout
    assert "weight 1.5," in check("Request;Channel;Start;End\nq;0;0,5;0,75\n", 0).stdout
    assert "weight 0," in check("request,channel,start,end\n", 0).stdout


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"schedule": [P, Q | {"start": 0, "end": 0.25}]}, "they share an endpoint"),
        ({"schedule": [P | {"end": 0.3333333333}, Q]}, "but its demand is 1/3"),
        ({"schedule": [P, Q | {"channel": 2}]}, "the channels are 0 to 1"),
        ({"schedule": [P, Q | {"channel": 10**30}]}, "the channels are 0 to 1"),
        ({"schedule": [P, Q | {"start": 0.8, "end": 1.05}]}, "outside the time from 0 to 1"),
        ({"schedule": [P]}, "'q' is on air for 0"),
        ({"schedule": [P, Q, Q | {"request": "z"}]}, "the instance lacks: 'z'"),
        ({"selected": ["p", "q", "p"]}, "selected twice"),
        ({"weight": 7, "upper_bound": 7}, "but it is 6.5"),
        ({"upper_bound": 9}, 'the status is "optimal"'),
        ({"upper_bound": 6, "status": "feasible"}, "is below the weight"),
        ({"scope": "heavy"}, "is not heavy"),
    ],
)
def test_an_invalid_solution_ends_with_1(check, change, words):
    done = check(VALID | change, 1)
    assert words in done.stderr
    assert done.stdout == ""


@pytest.mark.parametrize(
    ("solution", "words"),
    [
        ({"selected": ["p"]}, '"schedule" is missing'),
        (VALID | {"format": "mwfs-instance/1"}, "where 'mwfs-solution/1' is needed"),
        (VALID | {"schedule": [P | {"end": "soon"}]}, "schedule[0]: the end is 'soon'"),
        (VALID | {"schedule": [P | {"end": "1e-999999999"}]}, "digits"),
        ("p,0,0,1/3\n", "needs a header with request, channel, start and end"),
    ],
)
def test_a_malformed_solution_ends_with_2(check, solution, words):
    assert words in check(solution, 2).stderr
