from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest

import mwfs
from mwfs import Instance, Schedule
from mwfs.checker import check_schedule
from mwfs.local_search.search import served
from mwfs.settings import Deadline
from mwfs.timetable.insertion import insert_greedily
from tests.support.cases import CASES, clique
from tests.support.instances import random_instance


def plain_insertion(instance, order, start=()):
    """The rule itself, in fractions: test every stretch between two known times."""
    rows = [tuple(row) for row in start]
    nodes = [set(ends) for ends in instance.endpoints.tolist()]
    for a in order:
        if any(row[0] == a for row in rows):
            continue
        near, need, mine = set(instance.neighbours(a).tolist()), instance.demand(a), []
        times = sorted({Fraction(0), Fraction(1), *(t for row in rows for t in row[2:])})
        for channel in range(instance.channels):
            for begin, end in pairwise(times):
                on_air = [(b, c) for b, c, s, e in rows + mine if s <= begin < e]
                if need and not any(
                    nodes[a] & nodes[b] or (b in near and c == channel) for b, c in on_air
                ):
                    mine.append((a, channel, begin, min(end, begin + need)))
                    need -= mine[-1][3] - begin
        rows += [] if need else mine
    return rows


def joined(rows):
    result = []
    for a, channel, start, end in sorted(map(tuple, rows)):
        if result and result[-1][:2] == (a, channel) and result[-1][3] == start:
            start = result.pop()[2]
        result.append((a, channel, start, end))
    return result


def test_greedy_is_the_plain_insertion_by_weight_per_demand():
    for seed in range(150):
        instance = random_instance(seed, most=16)
        if instance.weight_units[1] == 1:
            merits = [int(w) / instance.demand(a) for a, w in enumerate(instance.weights)]
            order = sorted(range(len(instance)), key=lambda a: -merits[a])
            assert joined(mwfs.greedy(instance).schedule) == joined(
                plain_insertion(instance, order)
            )


@pytest.mark.parametrize("denominator", [7, 10**16 + 61, 10**30 + 57])
def test_insertion_keeps_a_start_on_any_grid(denominator):
    for seed in range(25):
        instance = random_instance(seed)
        order = np.random.default_rng(seed).permutation(len(instance))
        delay = (1 - instance.demand(order[0])) * Fraction(denominator // 3, denominator)
        start = Schedule.of([(order[0], 0, delay, delay + instance.demand(order[0]))])
        found = insert_greedily(instance, order, start)
        check_schedule(instance, served(found), found)
        assert joined(found) == joined(plain_insertion(instance, order.tolist(), start))


def test_a_clique_wraps_around_the_channels():
    assert mwfs.greedy(CASES["wrap_around"].instance).weight == 3
    assert mwfs.greedy(clique(["2/3"] * 100, channels=64)).weight == 96


def test_the_last_digit_decides():
    assert mwfs.greedy(clique(["0.3333333333333333", "0.6666666666666667"])).weight == 2
    assert mwfs.greedy(clique(["0.3333333333333334", "0.6666666666666667"])).weight == 1


def test_requests_in_many_pieces():
    comb, wide = 40, 30
    hub_pairs = [(tooth, comb + a) for tooth in range(comb) for a in range(wide)]
    instance = Instance.from_conflicts(["1/80"] * comb + ["1/2"] * wide, 1, hub_pairs)
    start = Schedule.of([(a, 0, Fraction(2 * a, 80), Fraction(2 * a + 1, 80)) for a in range(comb)])
    found = insert_greedily(instance, np.arange(len(instance)), start)
    check_schedule(instance, np.arange(len(instance)), found)
    assert len(found) == comb + comb * wide


def test_a_passed_deadline_leaves_a_valid_part():
    instance = Instance.from_conflicts([Fraction(1, 10**30)] * 5_000)
    found = insert_greedily(instance, np.arange(len(instance)), None, Deadline(0))
    check_schedule(instance, served(found), found)
    assert 0 < len(served(found)) < len(instance)
