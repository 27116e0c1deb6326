import copy
from random import Random

import numpy as np
import pytest

import mwfs
from experiments.instances.family import benchmark_family
from mwfs import Instance, Schedule, Solution, Timetable
from tests.mwfs.timetable.test_insertion import joined, plain_insertion
from tests.support.cases import CASES
from tests.support.instances import random_instance


def follows_the_plain_rule(instance, start, random, steps):
    table, rows = Timetable(instance, start), list(start.schedule) if start else []
    for _ in range(steps):
        a = random.randrange(len(instance))
        if a in table:
            assert not table.fits(a)
            assert not table.add(a)
            table.remove(a)
            rows = [row for row in rows if row[0] != a]
        else:
            before, rows = rows, joined(plain_insertion(instance, [a], rows))
            assert table.fits(a) == (len(rows) > len(joined(before))) == table.add(a)
        assert table.selected.tolist() == sorted({row[0] for row in rows})
        assert table.weight == float(instance.weight_of(table.selected))
    assert joined(table.solution().schedule) == joined(rows)
    mwfs.check(instance, table.solution())


def test_any_history_of_changes_follows_the_plain_rule():
    for seed in range(20):
        instance = random_instance(seed, most=8)
        start = mwfs.general_ordering(instance) if seed % 2 else None
        follows_the_plain_rule(instance, start, Random(seed), 80)


def test_numbers_beyond_64_bits():
    instance = benchmark_family(8, 2, density=8, resolution=10**16).instance(0)
    demands = [instance.demand(a) * (10**9 - 7) / 10**9 for a in range(8)]
    pairs, weights = instance.conflicts.pairs(), 10.0 ** np.arange(-40, 40, 10)
    follows_the_plain_rule(Instance.from_conflicts(demands, weights, pairs), None, Random(0), 80)


def test_it_admits_a_set_that_the_inductivity_test_rejects():
    instance = CASES["wrap_around"].instance
    table = Timetable(instance)
    assert all(table.add(a) for a in range(len(instance)))
    assert table.weight > mwfs.general_ordering(instance).weight


@pytest.mark.parametrize("duplicate", [Timetable.copy, copy.copy, copy.deepcopy])
def test_copies_and_solutions_stand_apart(duplicate):
    instance = Instance.from_conflicts([0.5, 0.5, 0.5], [1, 2, 4], [(0, 1), (1, 2), (0, 2)])
    table = Timetable(instance)
    table.add(0)
    other, earlier = duplicate(table), table.solution()
    assert table.add(1)
    assert other.add(2)
    table.remove(0)
    assert (table.weight, other.weight, earlier.weight) == (2, 5, 1)
    for solution in (table.solution(), other.solution(), earlier):
        mwfs.check(instance, solution)


def test_a_long_search_does_not_grow_the_table():
    table = Timetable(Instance.from_conflicts([0.5] * 3))
    for _ in range(500):
        assert table.add(1)
        table.remove(1)
    assert len(table._table._rows) < 20


def test_bad_input_is_named():
    instance = Instance.from_conflicts([1, 1], 1, [(0, 1)])
    table = Timetable(instance)
    for request in (-1, 2, 0.0, "r0", True, [0]):
        for operation in (table.fits, table.add, table.remove):
            with pytest.raises(mwfs.InputError, match="a position from 0 to 1"):
                operation(request)
    with pytest.raises(mwfs.InputError, match="'r1' is not in the timetable"):
        table.remove(1)
    with pytest.raises(mwfs.InputError, match="starts from a Solution"):
        Timetable(instance, [0])
    with pytest.raises(mwfs.InvalidSchedule):
        Timetable(instance, Solution([0, 1], Schedule.of([(0, 0, 0, 1), (1, 0, 0, 1)])))
