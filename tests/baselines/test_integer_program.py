"""Large weights through a solver that is trusted with few bits, against trying every set."""

import itertools

import numpy as np
import pytest
from scipy import sparse

from baselines.integer_programs import program as integer_program
from baselines.integer_programs.cpsat_backend import solve_with_cpsat
from baselines.integer_programs.program import IntegerProgram, Precision, maximise
from mwfs.settings import Deadline

ITEMS = 9
SETS = np.array(list(itertools.product((0, 1), repeat=ITEMS)))
PRECISION = Precision(largest_bits=8, sum_bits=10)


def solve(program, objective, start):
    assert np.abs(objective) @ program.highest < 2 ** (PRECISION.sum_bits + 1)
    return solve_with_cpsat(program, objective, start, Deadline(600))


def packing(rng):
    sizes, limits = rng.integers(0, 6, (3, ITEMS)), rng.integers(5, 12, 3)
    program = IntegerProgram(sparse.csr_array(sizes), limits, limits < 0, np.ones(ITEMS, int))
    return program, SETS[(limits >= SETS @ sizes.T).all(axis=1)]


@pytest.mark.parametrize(("spread", "least", "most"), [(10**12, 0, 4), (4, 12, 20)])
def test_the_optimum_is_exact_and_only_near_ties_need_every_digit(monkeypatch, spread, least, most):
    by_leading_bits, calls = integer_program._by_leading_bits, []

    def counted(*arguments):
        calls.append(arguments)
        return by_leading_bits(*arguments)

    monkeypatch.setattr(integer_program, "_by_leading_bits", counted)
    for seed in range(20):
        rng = np.random.default_rng(seed)
        (program, feasible), weights = packing(rng), 10**11 + rng.integers(0, spread, ITEMS)
        found = maximise(program, weights, rng.choice(feasible), solve, PRECISION)
        assert found.proven
        assert found.bound == weights @ found.values == (feasible @ weights).max(), seed
    assert least <= len(calls) <= most


def test_cpsat_is_never_given_sums_past_32_bits():
    program, _ = packing(np.random.default_rng(0))
    with pytest.raises(OverflowError, match="unsafe"):
        solve_with_cpsat(program, np.full(ITEMS, 2**28), SETS[0], Deadline(600))
