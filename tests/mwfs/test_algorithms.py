import numpy as np
import pytest

from mwfs import InputError, InvalidSchedule, Schedule, Settings, Solution, algorithm
from tests.support.cases import clique

MIXED = clique([1, "1/2", "1/4", "1/2"], [8, 1, 2, 4])


@pytest.mark.parametrize("chosen", [[3, 1], {1, 3}, range(1, 4, 2), np.array([1, 3], np.uint8)])
def test_a_bare_selection_is_scheduled(chosen):
    solution = algorithm(lambda instance: chosen)(MIXED)
    assert (solution.selected.tolist(), solution.weight, solution.schedule.length) == ([1, 3], 5, 1)
    assert solution.status == "feasible"


@pytest.mark.parametrize(
    ("result", "message"),
    [
        ([0, 1], "has length 3/2"),
        (None, "list of request positions"),
        (["r1"], "list of request positions"),
        ([4], "outside 0 to 3"),
        (Solution(np.array([0]), Schedule.of()), "on air for 0"),
        (Solution(np.array([0]), Schedule.of([(0, 0, 0, 1)]), upper_bound=7), "below the weight"),
    ],
)
def test_a_wrong_result_is_refused(result, message):
    with pytest.raises(InvalidSchedule, match=message):
        algorithm(lambda instance: result)(MIXED)


def test_a_scoped_algorithm_sees_its_class_and_answers_in_the_whole_instances_terms():
    heaviest = algorithm(scope="light")(lambda light: [int(light.weights.argmax())])
    solution = heaviest(MIXED)
    assert [row.request for row in solution.schedule] == solution.selected.tolist() == [3]
    assert heaviest(clique([1])).selected.tolist() == []

    for position, message in ((2, "'r3' is on air for 1"), (-1, "position -1")):
        wrong = Solution(np.array([2]), Schedule.of([(position, 0, 0, 1)]))
        with pytest.raises(InvalidSchedule, match=message):
            algorithm(scope="light")(lambda light, wrong=wrong: wrong)(MIXED)


def test_settings_reach_a_function_that_takes_them():
    seeded = algorithm(lambda instance, settings: [settings.seed])
    assert seeded(MIXED, seed=2).selected.tolist() == [2]


@pytest.mark.parametrize(
    "options", [{"scope": "big"}, {"mu": "max"}, {"bound": 3}, {"reads": ["speed"]}]
)
def test_a_bad_declaration_is_named(options):
    with pytest.raises(InputError, match=f"{next(iter(options))} must"):
        algorithm(**options)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *(("time_limit", value) for value in (0, float("inf"), float("nan"), "5", None)),
        *(("slots", value) for value in (0, 2.5, 10**9)),
        ("seed", -1),
        ("effort", -1),
        ("threads", 0),
    ],
)
def test_a_bad_setting_is_named(name, value):
    with pytest.raises(InputError, match=f"{name} must be"):
        Settings(**{name: value})
