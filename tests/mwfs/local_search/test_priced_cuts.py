from dataclasses import replace
from itertools import count

import numpy as np
import pytest

import mwfs
from experiments.instances.family import benchmark_family
from experiments.instances.suites import saturated_family
from mwfs import clock
from mwfs.compiled import always_compile
from mwfs.local_search import improve, search
from tests.support import brute_force
from tests.support.instances import random_instance


@pytest.fixture
def saturated(monkeypatch):
    always_compile()
    monkeypatch.setattr(search, "_is_saturated", lambda table: True)


def test_cuts_gain_what_exchanges_miss_on_a_saturated_network(monkeypatch):
    instance = saturated_family("saturated throughput").instance(0)
    by_cuts = mwfs.improved(instance, time_limit=1e6)
    assert by_cuts.complete
    monkeypatch.setattr(search, "_is_saturated", lambda table: False)
    assert by_cuts.weight > 1.01 * improve(instance).weight


def test_small_instances_get_valid_schedules_near_the_optimum(saturated):
    ratios = []
    for seed in range(40):
        instance = random_instance(seed, most=7)
        mwfs.check(instance, found := improve(instance, effort=8))
        ratios.append(brute_force.optimum(instance) / instance.weight_of(found.selected))
    assert min(ratios) == 1
    assert ratios.count(1) >= 36


@pytest.mark.parametrize("resolution", [2, 100, 10**16])
def test_extreme_weights_and_any_demands_repeat(saturated, resolution):
    instance = benchmark_family(45, 3, density=8, resolution=resolution).instance(0)
    instance = replace(instance, weights=np.random.default_rng(0).choice([1e-100, 1, 1e100], 45))
    first, again = (improve(instance, effort=0.3) for _ in range(2))
    mwfs.check(instance, first)
    assert list(first.schedule) == list(again.schedule)


def test_a_cycle_shrinks_to_the_time_limit_and_says_so(saturated, monkeypatch):
    instance, looks = benchmark_family(100, 4, density=8).instance(0), count()
    unhurried = mwfs.improved(instance)
    monkeypatch.setattr(clock, "now", lambda: next(looks))
    hurried, in_time = (mwfs.improved(instance, time_limit=limit) for limit in (300, 1e6))
    assert (hurried.complete, in_time.complete) == (False, True)
    assert list(in_time.schedule) == list(unhurried.schedule)
    assert hurried.weight > mwfs.greedy(instance).weight
