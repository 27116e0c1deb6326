import json
import pickle
import random
import runpy
import sys
from functools import partial

import numpy as np
import pytest

import mwfs
from mwfs import InputError, InvalidSchedule, Schedule, Settings, Solution, algorithm
from mwfs.algorithms.declaration import collecting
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


def test_a_path_is_no_instance():
    with pytest.raises(InputError, match="read_instance"):
        mwfs.general_ordering("links.csv")


def test_settings_reach_a_function_that_takes_them():
    seeded = algorithm(lambda instance, settings: [settings.seed])
    assert seeded(MIXED, seed=2).selected.tolist() == [2]


@pytest.mark.parametrize(
    "options",
    [
        {"scope": "big"},
        {"mu": "max"},
        {"bound": 3},
        {"reads": ["speed"]},
        {"name": ""},
        {"ordering": "wieght"},
        {"orientation": [0]},
        {"depends": ["no such file"]},
    ],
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


def test_one_factory_makes_algorithms_of_several_names():
    made = [algorithm(partial(lambda instance, a: [a], a=a), name=f"pick{a}") for a in (0, 3)]
    assert [each(MIXED).algorithm for each in made] == ["pick0", "pick3"]
    assert [each(MIXED).weight for each in made] == [8, 4]
    with pytest.raises(InputError, match="name="):
        algorithm(partial(len))
    with pytest.raises(InputError, match="an algorithm already"):
        algorithm(mwfs.greedy, name="again")


def test_dependencies_are_relative_to_the_file_that_declares_them(tmp_path):
    (tmp_path / "tables").mkdir()
    files = [tmp_path / name for name in ("heur", "tables/a", "tables/b")]
    for file in files:
        file.touch()
    plugin = tmp_path / "mine.py"
    plugin.write_text("import mwfs\nmine = mwfs.algorithm(len, depends=['heur', 'tables'])")
    assert runpy.run_path(plugin)["mine"].depends == tuple(files)
    assert algorithm(len, depends=files[0]).depends == (files[0],)


def test_algorithms_that_no_variable_holds_can_be_collected(tmp_path):
    plugin = tmp_path / "mine.py"
    plugin.write_text(
        "import mwfs, sys\nfor name in 'ab': mwfs.algorithm(len, name=name)\n"
        "mwfs.program([sys.executable], name='c')"
    )
    with collecting() as made:
        runpy.run_path(plugin)
    algorithm(len)
    assert [(each.name, file) for each, file in made] == [(name, plugin) for name in "abc"]


def test_an_algorithm_can_be_sent_to_another_process(tmp_path, monkeypatch):
    (tmp_path / "sent.py").write_text(
        "import mwfs\n@mwfs.algorithm(bound=lambda mu, channels, k: k)\n"
        "def pick(instance, k=0): return [k]"
    )
    monkeypatch.syspath_prepend(tmp_path)
    from sent import pick

    sent = pickle.dumps([mwfs.general_ordering, pick, pick.with_parameters(k=3), MIXED])
    del sys.modules["sent"]
    built_in, default, third, instance = pickle.loads(sent)
    del sys.modules["sent"]
    assert built_in is mwfs.general_ordering
    assert (default(instance).weight, third(instance).weight) == (8, 4)
    assert third.guarantees[0].bound(1, 1) == 3


def test_an_algorithm_is_handed_its_own_ordering_and_orientation_once():
    calls = []

    def lightest_first(instance):
        calls.append(len(instance))
        return instance.weights.argsort()

    @algorithm(scope="light", ordering=lightest_first, orientation="weight")
    def first(light):
        assert light.arcs().tolist() == [[1, 0], [2, 0], [2, 1]]
        return light.ordering[:1]

    prepared = first.prepare(MIXED)
    assert prepared.ordering.tolist() == [1, 2, 3, 0]
    assert first.solve_prepared(prepared, Settings()).selected.tolist() == [1]
    assert calls == [4]
    assert first(MIXED).selected.tolist() == [1]
    assert (first.ordering_name, first.orientation_name) == ("lightest_first", "weight")
    assert mwfs.greedy.prepare(MIXED) is MIXED
    assert mwfs.greedy.ordering_name is None
    with pytest.raises(InputError, match="short: the ordering lists request 1 0 times"):
        algorithm(len, name="short", ordering=lambda instance: [0])(MIXED)


DRAWS = [lambda: random.randrange(4), lambda: np.random.randint(4)]


@pytest.mark.parametrize("draw", DRAWS)
def test_the_global_generators_follow_the_seed_and_are_restored(draw):
    def drawn_lazily(instance):
        yield draw()

    random.seed(1), np.random.seed(1)
    expected = [draw() for _ in range(20)]
    random.seed(1), np.random.seed(1)
    runs = [[algorithm(drawn_lazily)(MIXED, seed=s) for s in range(8)] for _ in range(2)]
    with pytest.raises(ZeroDivisionError):
        algorithm(lambda instance: draw() / 0)(MIXED)
    assert [draw() for _ in range(20)] == expected
    assert [run.weight for run in runs[0]] == [run.weight for run in runs[1]]
    assert len({run.weight for run in runs[0]}) > 1
    assert runs[0][0].used_global_random
    assert not algorithm(lambda instance: [0])(MIXED).used_global_random


@pytest.mark.parametrize("ordering", ["random", lambda instance: np.random.permutation(4)])
def test_a_random_ordering_follows_the_seed(ordering):
    first = algorithm(lambda instance: instance.ordering[:1], ordering=ordering)
    weights = [[first(MIXED, seed=seed).weight for seed in range(8)] for _ in range(2)]
    assert weights[0] == weights[1]
    assert len(set(weights[0])) > 1
    assert first.reads == ("seed",)


def test_recorded_figures_belong_to_the_algorithm_that_recorded_them(caplog):
    @algorithm
    def inner(instance):
        mwfs.record(steps=np.int64(3))
        return [0]

    @algorithm
    def outer(instance):
        mwfs.record(rounds=1, gap=np.float32(0.5))
        mwfs.record(rounds=inner(instance).extras["steps"] + 1)
        return [1]

    assert json.dumps(outer(MIXED).extras) == '{"rounds": 4, "gap": 0.5}'
    with pytest.raises(InputError, match="note is 'fast'"):
        algorithm(lambda instance: mwfs.record(note="fast"))(MIXED)
    mwfs.record(stray=1)
    assert "stray is not kept" in caplog.text


def test_a_variants_trace_does_not_pass_for_that_of_a_users_algorithm():
    assert mwfs.general_ordering(MIXED).trace is not None
    assert algorithm(lambda instance: mwfs.general_ordering(instance))(MIXED).trace is None
    assert algorithm(lambda instance: mwfs.local_ratio(instance, rules="heavy"))(MIXED).trace
