"""A variant's run, repeated by the plain transcription in exact fractions within a budget."""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from experiments.claims.finding import Finding, Verdict
from mwfs import Instance, Scope
from mwfs.paper import plain
from mwfs.paper.local_ratio import Trace
from mwfs.paper.variants import Division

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
    """Of the variant that left this trace on this instance, which holds its scope alone."""

    scoped: Instance
    scope: Scope
    trace: Trace | Division

    @cached_property
    def run(self) -> plain.Run | None:
        """The paper's own result, or None if it is over budget."""
        if isinstance(self.trace, Division):
            return self._better_class(self.trace)
        partial, light = self.trace.partial, self.scope is Scope.LIGHT
        steps = spare_steps(self.scoped, smallest_last=partial is not None)
        if steps < 0:
            return None
        problem = plain.Problem.of(self.scoped)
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

    def _better_class(self, division: Division) -> plain.Run | None:
        runs = []
        for part in (division.heavy, division.light):
            if isinstance(part.trace, Trace):
                run = Replay(self.scoped.restricted(part.scope), part.scope, part.trace).run
                if run is None:
                    return None
                runs.append(run)
        return max(runs, key=lambda run: run.weight, default=None)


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
