"""Each way to solve or bound rows, against trying every set."""

import itertools

import numpy as np
import pytest

from baselines.optimum import dual_bound as bounding
from baselines.optimum.branching import branch
from baselines.optimum.dominance import reduced
from baselines.optimum.elimination import eliminate
from baselines.optimum.rows import Rows
from baselines.optimum.workload import OutOfTime
from mwfs import clock
from mwfs.settings import Deadline

ITEMS = 12
SETS = np.arange(2**ITEMS)[:, None] >> np.arange(ITEMS) & 1


def optimum(gains, rows):
    sets = SETS[: 2 ** len(gains), : len(gains)]
    sizes = np.zeros((len(rows), len(gains)), int)
    sizes[rows.owners, rows.members] = rows.sizes
    return (sets @ gains)[(sets @ sizes.T <= rows.limits).all(axis=1)].max()


def problems(count):
    for seed in range(count):
        rng, rows = np.random.default_rng(seed), []
        sizes = rng.integers(1, rng.choice([3, 11]), ITEMS)
        for _ in range(rng.integers(1, 8)):
            members = rng.choice(ITEMS, rng.integers(2, ITEMS), replace=False)
            prices = rng.integers(1, rng.choice([2, 2, 3]), len(members))
            limit = int(prices.max() * sizes.max() * rng.integers(1, 3))
            rows.append(Rows.single(members, prices * sizes[members], limit))
        gains = rng.integers(1, rng.choice([3, 100]), ITEMS) + rng.choice([0, 0, 10**15])
        yield gains, Rows.stacked(rows)


def test_tables_and_branching_find_the_optimum():
    for gains, rows in problems(40):
        search = branch(gains, rows, Deadline(600))
        assert search.bound == gains[search.chosen].sum() == optimum(gains, rows)
        assert gains[eliminate(gains, rows, 10**6, Deadline(600))].sum() == search.bound


def test_dominance_keeps_the_optimum():
    dropped = 0
    for gains, rows in problems(200):
        left, fewer = reduced(gains, rows, Deadline(600))
        assert optimum(gains[left], fewer) == optimum(gains, rows)
        dropped += ITEMS - len(left)
    assert dropped > 100


def test_dominance_stops_in_the_middle_of_a_comparison(monkeypatch):
    hub = Rows.single(np.arange(100), np.arange(1, 101), 100)
    # Each look at the clock takes a second.
    monkeypatch.setattr(clock, "now", itertools.count().__next__)
    with pytest.raises(OutOfTime):
        reduced(np.arange(1, 101), hub, Deadline(50))


@pytest.mark.parametrize("blocks", [(), (4,), (7,)])
def test_the_dual_bound_is_never_below_the_optimum(monkeypatch, blocks):
    monkeypatch.setattr(bounding, "_BLOCK_SIZES", blocks)
    monkeypatch.setattr(bounding, "batched", lambda labels: labels)
    monkeypatch.setattr(bounding, "_ROUNDS", 4)
    for gains, rows in problems(40):
        best = optimum(gains, rows)
        assert best <= bounding.dual_bound(gains, rows, Deadline(600)) < 1.5 * best
