"""A bound on the expected weight of a randomised algorithm, tested over independent runs.

The test bets, run by run, against a hypothesis on the mean of weight / optimum, which lies between
0 and 1. If the hypothesis is true the bets are fair at best, so by Ville's inequality the capital
ever grows k-fold with a chance of at most 1/k. This assumes no distribution, and stays true when
seeds are added until there is a verdict.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from experiments.claims.finding import Finding, Verdict
from experiments.claims.interval import Interval, as_float
from mwfs.arrays import Array
from mwfs.wording import counted

CONFIDENCE = 0.95
LEAST_RUNS = 10
# The detail of a single run's finding, by which the runs to be taken together are known.
ONE_RUN = "one run decides nothing about an expected weight"
# The capital is split evenly among bettors who each risk one of these shares of theirs.
_STAKES = np.array([1 / 256, 1 / 64, 1 / 16, 1 / 8, 1 / 4, 1 / 2, 3 / 4, 15 / 16])
_LEAST_ROOM = 1e-9


class SeededRun(NamedTuple):
    """One run's weight, and the bound at its μ. A run that failed has neither."""

    weight: float | None = None
    bound: float | None = None
    is_mu_exact: bool = True


def verify_expected(
    claim: str, runs: Sequence[SeededRun], optimum: Interval, tests: int = 1
) -> Finding:
    """The verdict on optimum ≤ bound × expected weight, from runs with different seeds.

    Among so many `tests`, the chance that any is wrongly violated is at most 1 − `CONFIDENCE`, and
    so is the chance that any wrongly holds. An unproven optimum, a failed run and a bound that
    varies with the seed are each taken at the value that is least favourable to the verdict.

    >>> runs = [SeededRun(weight, bound=1.5) for weight in (1, 1, 1, 10) * 25]
    >>> [verify_expected("c", runs[:n], Interval.exactly(10)).verdict.value for n in (4, 100)]
    ['undecided', 'violated']
    """
    weights = np.array([run.weight for run in runs], float)
    bounds = [run.bound for run in runs if run.bound is not None]
    lower, upper = as_float(optimum.lower), as_float(optimum.upper)
    mean, loosest = float(np.nanmean(weights)), max(bounds)
    tightest = min(bounds) if all(run.is_mu_exact for run in runs) else 0.0
    ratio = lower / mean if mean else math.inf
    closeness = ratio / loosest if loosest > 0 else math.inf
    inequality = f"optimum / mean weight ({ratio:.6g}) ≤ bound ({loosest:.6g})"
    over = f"{counted(len(runs), 'seed')} at {CONFIDENCE:.0%} confidence"
    over += f", allowing for {tests:,} tests" * (tests > 1)
    if len(runs) >= LEAST_RUNS:
        needed = math.log(tests / (1 - CONFIDENCE))
        most = np.nan_to_num(np.minimum(weights / lower, 1), nan=1)
        if _log_capital(1 - most, 1 - 1 / max(loosest, 1)) >= needed:
            detail = f"false over {over}: {inequality}"
            return Finding(claim, Verdict.VIOLATED, closeness, detail)
        least = np.nan_to_num(weights / upper, nan=0)
        if tightest > 1 and _log_capital(least, 1 / tightest) >= needed:
            return Finding(claim, Verdict.HOLDS, closeness)
    advice = "" if lower == upper else ", and the optimum is not proven"
    detail = f"too few runs to decide over {over}{advice}: {inequality}"
    return Finding(claim, Verdict.UNDECIDED, closeness, detail)


def _log_capital(values: Array, most_mean: float) -> float:
    """After betting that values, which are never negative, have a mean above `most_mean`."""
    gains = values / max(most_mean, _LEAST_ROOM) - 1
    capitals = np.log1p(np.outer(_STAKES, gains)).sum(axis=1)
    return float(np.logaddexp.reduce(capitals) - math.log(len(_STAKES)))
