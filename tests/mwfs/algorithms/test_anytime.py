"""Generators that yield better and better solutions."""

import signal
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import count, cycle, islice

import numpy as np
import pytest

import mwfs
from mwfs import Instance, InvalidSchedule, Schedule, Settings, Solution, algorithm, clock
from mwfs.algorithms import anytime
from mwfs.algorithms.progress import MOST_POINTS
from tests.support.cases import clique
from tests.support.instances import random_instance

FOUR = clique([1, "1/2", "1/2", 1], [1, 2, 3, 9])
TOO_SHORT = Solution([0], Schedule.of([(0, 0, 0, "1/2")]))


def yielding(*answers, **options):
    return algorithm(lambda instance: (answer for answer in answers), **options)


def weights(solution):
    return [point.weight for point in solution.progress]


def test_the_heaviest_yield_counts_in_whatever_form():
    second = Solution([1], Schedule.of([(1, 0, 0, "1/2")]))
    solution = yielding([], (0,), second, [0], np.array([2, 1]), {1}, range(1))(FOUR)
    assert (solution.selected.tolist(), weights(solution)) == ([1, 2], [0, 1, 2, 5])
    assert (solution.complete, solution.cut_short) == (True, False)
    assert yielding([0], [1], scope="light")(FOUR).selected.tolist() == [2]


def test_a_generator_of_positions_is_one_selection():
    assert yielding(np.int64(1), 2)(FOUR).weight == 5
    assert yielding()(FOUR).weight == 0


def test_a_list_may_change_after_it_is_yielded_and_what_is_returned_counts():
    @algorithm
    def search(instance, last=False):
        yield (chosen := [2])
        chosen[0] = 0
        yield chosen
        return [3] if last else None

    assert (search(FOUR).weight, search(FOUR, last=True).weight) == (3, 9)


@pytest.mark.parametrize(
    "wrong", [[0, 1], [0, 3], [4], [-1], [1, 1], [True], ["r1"], [[0]], 0, None, TOO_SHORT]
)
@pytest.mark.parametrize("before", [[], [3]])
def test_an_invalid_yield_is_not_hidden_whether_it_is_heavier_or_lighter(wrong, before):
    with pytest.raises(InvalidSchedule, match="yield 2: "):
        yielding(before, wrong, [3])(FOUR)


def test_nor_is_one_in_a_flood_or_one_that_poses_as_a_timetables():
    flood = list(islice(cycle([[3], [1, 2], [0]]), 6_000))
    with pytest.raises(InvalidSchedule, match="yield 6,001: "):
        yielding(*flood, [0, 1], [3])(FOUR)
    forged = replace(mwfs.Timetable(FOUR).solution(), selected=np.array([0]))
    with pytest.raises(InvalidSchedule, match="yield 1: "):
        yielding(forged, [3])(FOUR)


def test_a_flood_of_improvements_is_checked_once_and_leaves_few_points(monkeypatch):
    free, checks = Instance.from_conflicts([1] * 12, 2 ** np.arange(12)), count()
    monkeypatch.setattr(anytime, "check_schedule", lambda *_: next(checks))
    solution = yielding(*([a for a in range(12) if k >> a & 1] for k in range(4096)))(free)
    assert (solution.weight, next(checks)) == (4095, 0)
    assert 2 < len(solution.progress) <= MOST_POINTS


def test_yields_that_there_was_no_time_to_check_are_counted_aloud(monkeypatch, caplog):
    monkeypatch.setattr(anytime._Allowance, "is_left", lambda *_: False)
    assert yielding([3], [0, 1], TOO_SHORT)(FOUR).weight == 9
    assert "2 of 3 yields were not checked" in caplog.text


@pytest.mark.parametrize("seed", range(6))
def test_the_result_is_the_best_state_of_a_random_walk(seed):
    instance, visited = random_instance(seed, most=12), []

    @algorithm
    def walk(instance):
        table, rng = mwfs.Timetable(instance), np.random.default_rng(seed)
        for a in rng.integers(len(instance), size=200):
            table.remove(a) if a in table else table.add(a)
            visited.append(table.weight)
            yield table.solution() if seed % 2 else table.selected

    assert weights(walk(instance)) == sorted(set(np.maximum.accumulate(visited)))


def test_checking_and_scheduling_are_not_its_seconds(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(clock, "now", lambda: now[0])
    monkeypatch.setattr(mwfs.Timetable, "add", lambda *_: False)

    def slow_scheduler(instance, selected):
        now[0] += 10
        return mwfs.greedy_schedule(instance, selected)

    @algorithm
    def search(instance):
        for a in range(3):
            now[0] += 1
            yield [a]

    solution = search.solve(FOUR, Settings(), slow_scheduler)
    assert ([point.seconds for point in solution.progress], solution.seconds) == ([1, 2, 3], 3)


def spin():
    while True:
        pass


@pytest.mark.parametrize("hang", [spin, lambda: time.sleep(600)])
def test_the_limit_ends_a_hang_with_the_best_so_far(hang):
    @algorithm
    def inner(instance):
        yield [0]
        hang()

    @algorithm
    def search(instance):
        try:
            yield [1]
            yield inner(instance)
        except Exception:
            yield [3]
        finally:
            mwfs.record(cleaned_up=1)

    solution = search(FOUR, time_limit=0.05)
    assert (solution.weight, solution.complete, solution.cut_short) == (2, False, True)
    assert solution.extras == {"cleaned_up": 1}
    assert signal.getsignal(signal.SIGALRM) == signal.SIG_DFL
    assert signal.getitimer(signal.ITIMER_REAL) == (0, 0)


def test_an_endless_generator_is_stopped_on_any_thread():
    endless = algorithm(lambda instance: cycle([[0], [1]]))
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(endless, FOUR, time_limit=0.05).result().cut_short


def test_an_error_after_a_yield_is_an_error():
    with pytest.raises(ZeroDivisionError):
        algorithm(lambda instance: ([1 // k] for k in (1, 0)))(FOUR)
