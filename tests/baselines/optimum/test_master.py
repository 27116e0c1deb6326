"""Each way to solve or bound constraints, against trying every set."""

import itertools

import numpy as np
import pytest

from baselines.optimum.bounds import lagrangian, linear_relaxation
from baselines.optimum.constraints import ConstraintMatrix
from baselines.optimum.master.packing import PackingProblem
from baselines.optimum.reductions.dominance import reduced
from baselines.optimum.subinstance import OutOfTime
from mwfs import clock
from mwfs.settings import Deadline

ITEMS = 12
SETS = np.arange(2**ITEMS)[:, None] >> np.arange(ITEMS) & 1


def optimum(weights, constraints):
    sets = SETS[: 2 ** len(weights), : len(weights)]
    sizes = np.zeros((len(constraints), len(weights)), int)
    sizes[constraints.owners, constraints.members] = constraints.sizes
    return (sets @ weights)[(sets @ sizes.T <= constraints.limits).all(axis=1)].max()


def problems(count):
    for seed in range(count):
        rng, constraints = np.random.default_rng(seed), []
        sizes = rng.integers(1, rng.choice([3, 11]), ITEMS)
        for _ in range(rng.integers(1, 8)):
            members = rng.choice(ITEMS, rng.integers(2, ITEMS), replace=False)
            prices = rng.integers(1, rng.choice([2, 2, 3]), len(members))
            limit = int(prices.max() * sizes.max() * rng.integers(1, 3))
            constraints.append(ConstraintMatrix.single(members, prices * sizes[members], limit))
        weights = rng.integers(1, rng.choice([3, 100]), ITEMS) + rng.choice([0, 0, 10**15])
        yield weights, ConstraintMatrix.stacked(constraints)


@pytest.mark.parametrize("method", ["by_dynamic_programme", "by_cpsat", "by_highs"])
def test_each_method_finds_the_optimum(method):
    for weights, constraints in problems(40):
        problem = PackingProblem(weights, constraints, np.zeros(ITEMS, bool))
        answer = getattr(problem, method)(Deadline(600))
        assert answer.bound == weights[answer.chosen].sum() == optimum(weights, constraints)


def test_exclusions_lose_no_set():
    found = 0
    for _, constraints in problems(60):
        implied = constraints.exclusions(ITEMS)
        sets = SETS[
            (constraints.program(ITEMS).matrix @ SETS.T <= constraints.limits[:, None]).all(0)
        ]
        assert (implied.program(ITEMS).matrix @ sets.T <= 1).all()
        found += len(implied)
    assert found > 100


def test_dominance_keeps_the_optimum():
    dropped = 0
    for weights, constraints in problems(200):
        left, fewer = reduced(weights, constraints, Deadline(600))
        assert optimum(weights[left], fewer) == optimum(weights, constraints)
        dropped += ITEMS - len(left)
    assert dropped > 100


def test_dominance_stops_in_the_middle_of_a_comparison(monkeypatch):
    hub = ConstraintMatrix.single(np.arange(100), np.arange(1, 101), 100)
    # Each look at the clock takes a second.
    monkeypatch.setattr(clock, "now", itertools.count().__next__)
    with pytest.raises(OutOfTime):
        reduced(np.arange(1, 101), hub, Deadline(50))


@pytest.mark.parametrize("blocks", [(), (4,), (7,)])
def test_the_dual_bound_is_never_below_the_optimum(monkeypatch, blocks):
    monkeypatch.setattr(lagrangian, "_BLOCK_SIZES", blocks)
    monkeypatch.setattr(lagrangian, "batched", lambda labels: labels)
    monkeypatch.setattr(linear_relaxation, "_MOST_ROUNDS", 2)
    for weights, constraints in problems(40):
        best = optimum(weights, constraints)
        duals = linear_relaxation.relax(weights, constraints, Deadline(600)).multipliers
        shares = lagrangian.lagrangian_bound(
            weights, constraints, duals, np.zeros(ITEMS), Deadline(600)
        )
        assert best <= shares.sum() < 1.5 * best
