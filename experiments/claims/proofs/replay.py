"""A local-ratio run, repeated by the plain transcription in exact fractions within a budget."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Self

import numpy as np

from experiments.claims.finding import Finding, Verdict
from experiments.claims.interval import Interval
from mwfs import Instance
from mwfs.arrays import Array
from mwfs.paper import plain
from mwfs.paper.local_ratio import Trace

# One step is about one operation on short fractions.
REPLAY_STEPS = 200_000
OVER_BUDGET = f"a replay in exact fractions would take more than {REPLAY_STEPS:,} steps"
# Phase 1 in floats is exact for weights that differ from the true ones by far less than this
# share, and the LP solver's tolerances are smaller too. Rounding explains no wider gap.
ROUNDING = Fraction(1, 10**6)


def spare_steps(instance: Instance, smallest_last: bool) -> int:
    """What is left of the budget once the replay has read the instance, and ordered it."""
    n = len(instance)
    return REPLAY_STEPS - n - len(instance.conflicts.indices) - smallest_last * n * n // 16


@dataclass(frozen=True, eq=False)
class Replay:
    """Of these runs, of which an algorithm returned the heaviest."""

    traces: tuple[Trace, ...]

    @cached_property
    def run(self) -> plain.Run | None:
        """The paper's own result, or None if it is over budget."""
        runs = []
        for trace in self.traces:
            if (run := _replayed(trace)) is None:
                return None
            runs.append(run)
        return max(runs, key=lambda run: run.weight)


def _replayed(trace: Trace) -> plain.Run | None:
    partial, light = trace.partial, trace.rules.name == "light"
    steps = spare_steps(trace.instance, smallest_last=partial is not None)
    if steps < 0:
        return None
    problem = plain.Problem.of(trace.instance).only(trace.order.tolist())
    order = problem.ordering
    if partial is not None:
        x = {a: Fraction(t, partial.resolution) for a, t in enumerate(partial.ticks.tolist())}
        order = plain.smallest_last(problem, x)
    discounted = {}
    for a, value in plain.phase_1(problem, order, light):
        # Along a chain of conflicts the fractions keep growing.
        length = value.denominator.bit_length() // 512
        steps -= (len(problem.neighbours[a]) + 1) * length * length
        if steps < 0:
            return None
        discounted[a] = value
    return plain.run_of(problem, order, discounted, light)


@dataclass(frozen=True, eq=False)
class Kept:
    """The candidates S of a run, in floats or in fractions, and w(F)."""

    demands: Array
    discounted: Array
    weight: Fraction

    @classmethod
    def of(cls, trace: Trace, shift: float = 1.0) -> Self:
        kept = trace.candidates
        return cls(trace.instance.demands[kept], trace.discounted[kept] * shift, trace.weight)

    def total(self, factors: Array | int = 1) -> Interval:
        """w̄(S), or Σ w̄(a) times a's factor."""
        terms = self.discounted * factors
        return Interval.exactly(Fraction(sum(terms) if terms.dtype.hasobject else math.fsum(terms)))


def despite_rounding(verify: Callable[[Kept], Finding], replay: Replay) -> Finding:
    """On one run: from its floats where rounding cannot change the verdict, else by its replay."""
    (trace,) = replay.traces
    seen, *shaken = (verify(Kept.of(trace, float(by))) for by in (1, 1 - ROUNDING, 1 + ROUNDING))
    is_clear = all(finding.verdict is seen.verdict for finding in shaken)
    if is_clear and seen.verdict is not Verdict.VIOLATED:
        return seen
    run = replay.run
    if run is None:
        return in_doubt(seen if is_clear else Finding(seen.claim, Verdict.UNDECIDED), OVER_BUDGET)
    demands = np.array([trace.instance.demand(a) for a in run.candidates], object)
    discounted = np.array([run.discounted[a] for a in run.candidates], object)
    exact = verify(Kept(demands, discounted, run.weight))
    if exact.verdict is Verdict.VIOLATED:
        return blamed(exact, replay_fails_too=True)
    return blamed(seen, replay_fails_too=False) if is_clear else exact


def in_doubt(finding: Finding, reason: str) -> Finding:
    """A verdict that could not be confirmed."""
    seen = "suspected to be false" if finding.verdict is Verdict.VIOLATED else "too close to call"
    return replace(finding, verdict=Verdict.UNDECIDED, detail=f"{seen}, but {reason}")


def blamed(finding: Finding, replay_fails_too: bool) -> Finding:
    """A violation, with what its replay says about whose fault it is."""
    note = "the replay in exact fractions fails too"
    if not replay_fails_too:
        note = "the replay does not fail, so the code departs from the paper as repaired"
    return replace(finding, detail=f"{finding.detail}; {note}")
