"""A result is complete only if time cannot have shaped it."""

import time
from dataclasses import replace
from functools import lru_cache, partial
from time import monotonic, sleep

import pytest

import mwfs
from mwfs import Schedule, Solution, algorithm, clock
from tests.support.cases import clique

THREE = clique([1, 1, 1], [1, 2, 3])


class Stopwatch:
    def read(self):
        return time.perf_counter()


@lru_cache
def cached_helper():
    return monotonic()


def imports_inside(instance):
    import datetime

    return [0] if datetime.datetime.now() else []


@pytest.mark.parametrize(
    "function",
    [
        lambda instance, time_limit: mwfs.general_ordering(instance),
        lambda instance, settings: mwfs.general_ordering(instance),
        lambda instance: time.time() and mwfs.general_ordering(instance),
        lambda instance: [0 for _ in range(1) if monotonic()],
        lambda instance: Stopwatch().read() and [0],
        lambda instance: cached_helper() and [0],
        partial(lambda instance, now: now() and [0], now=time.process_time),
        imports_inside,
    ],
)
def test_a_plug_in_that_reads_the_limit_or_the_clock_is_not_complete(function):
    solution = algorithm(function, name="mine")(THREE)
    assert (solution.complete, solution.cut_short) == (False, False)


@pytest.mark.parametrize(
    "function",
    [
        lambda instance, seed: mwfs.general_ordering(instance),
        lambda instance: sleep(0) or time.sleep(0) or [0],
        lambda instance, time_limit: Solution([], Schedule.of(), complete=True),
    ],
)
def test_any_other_is_complete_and_so_is_one_that_says_so_itself(function):
    solution = algorithm(function)(THREE)
    assert (solution.complete, solution.cut_short) == (True, False)


def test_a_run_is_cut_short_if_it_or_an_inner_call_uses_up_the_limit(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(clock, "now", lambda: now[0])

    @algorithm
    def spends(instance, time_limit):
        now[0] += time_limit
        return [0]

    unfinished = replace(mwfs.improved, function=lambda instance: Solution([], Schedule.of()))
    assert spends(THREE).cut_short
    assert unfinished(THREE).cut_short
    passes_on = algorithm(lambda instance, time_limit: unfinished(instance).selected)(THREE)
    assert (passes_on.complete, passes_on.cut_short) == (False, True)
    own_limit = algorithm(lambda instance: unfinished(instance, time_limit=1).selected)(THREE)
    assert (own_limit.complete, own_limit.cut_short) == (False, False)


def test_so_is_one_whose_own_clock_ran_out_during_compiling():
    @algorithm
    def waits(instance, time_limit):
        end = monotonic() + time_limit
        with clock.stopped():
            while monotonic() < end:
                sleep(time_limit)
        return [0]

    assert waits(THREE, time_limit=0.05).cut_short
