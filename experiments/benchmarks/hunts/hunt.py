"""The hunt

How soon `mwfs hunt` reaches a goal, from random starts and with no stored witness, in each cell
(λ, μ) of the four light and heavy variants.

- For an ordering variant the goal is 98% of the true worst case, within 60 seconds. The size
  allowed is either the least that a tight instance needs, or 24.
- For an orientation variant the true worst case needs hundreds of requests. The goal is 80% of
  a reference ratio, within 120 seconds and 24 requests. The reference is the worst that millions
  of steps of annealing reached on instances of that size.

A hunt ends at its goal. Its time is the processor's, up to the shrunk and confirmed witness. Seeds
0 to 4 are taken in turn until three have reached the goal or three have missed it, which decides
whether the median does. The time shown is the longest of the three, so the median takes no longer.
"""

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product

import mwfs
from experiments.benchmarks import Measurement
from experiments.claims.guarantees import cell_bounds
from experiments.hunt.hunting import hunt
from experiments.hunt.question import HuntQuestion
from experiments.hunt.search.budget import Budget
from experiments.hunt.search.objectives import Ratio
from experiments.hunt.space import Demands, Space
from mwfs import Algorithm, Scope, compiled

_CELLS = list(product((1, 2, 3), (1, 2)))
# In the order of the cells.
_REFERENCES = {
    mwfs.light_orientation: (3.7111, 6.0, 5.9867, 8.4895, 5.985, 7.8333),
    mwfs.heavy_orientation: (1.88, 3.3333, 3.7384, 5.4871, 4.05, 4.9951),
}
_ROOMY, _SEEDS, _MAJORITY = 24, 5, 3


@dataclass(frozen=True)
class ProcessorBudget(Budget):
    """Counts this process's time, so that other work on the machine matters little."""

    began: float = field(default_factory=time.process_time)

    @property
    def elapsed(self) -> float:
        return time.process_time() - self.began


@dataclass(frozen=True)
class Trial:
    algorithm: Algorithm
    channels: int
    mu: int
    requests: int
    goal: float
    seconds: float

    def run(self, seed: int, calls: float = math.inf) -> tuple[float, float]:
        """The confirmed ratio, and the seconds that it took."""
        measure, demands = self.algorithm.guarantees[0].measure, Demands.of(self.algorithm.scope)
        space = Space(self.channels, self.mu, self.requests, measure, demands)
        budget = ProcessorBudget(self.seconds, calls, self.goal)
        *_, witness = hunt(Ratio(HuntQuestion(self.algorithm), space), budget, seed)
        return witness.ratio, budget.elapsed


def trials() -> Iterator[Trial]:
    for algorithm, (channels, mu) in product((mwfs.light_ordering, mwfs.heavy_ordering), _CELLS):
        goal = 0.98 * float(cell_bounds(algorithm, mu, channels).best)
        if algorithm.scope is Scope.LIGHT:
            enough = 2 * channels * mu + 1
        else:
            enough = 2 * channels * mu if channels > 1 else mu + 1
        for requests in (enough, _ROOMY):
            yield Trial(algorithm, channels, mu, requests, goal, 60)
    for algorithm, references in _REFERENCES.items():
        for (channels, mu), reference in zip(_CELLS, references, strict=True):
            yield Trial(algorithm, channels, mu, _ROOMY, 0.8 * reference, 120)


def measure(quick: bool) -> Iterator[Measurement]:
    chosen = list(trials())[::18] if quick else list(trials())
    if not quick:
        compiled.always_compile()
        for trial in chosen[::6]:
            trial.run(0, calls=300)
    for trial in chosen:
        yield measured(trial, 30 if quick else math.inf)


def measured(trial: Trial, calls: float = math.inf) -> Measurement:
    times, misses = [], []
    for seed in range(_SEEDS):
        ratio, seconds = trial.run(seed, calls)
        if ratio >= trial.goal:
            times.append(seconds)
        else:
            misses.append(ratio)
        if _MAJORITY in (len(times), len(misses)):
            break
    text = f"{trial.goal:.3f} reached by {len(times)} of {len(times) + len(misses)} seeds"
    if times:
        text += f", in {max(times):.1f} s or less"
    if misses:
        text += f"; the others reached {', '.join(f'{ratio:.2f}' for ratio in sorted(misses))}"
    cell = f"λ = {trial.channels}, μ = {trial.mu}, at most {trial.requests} requests"
    return Measurement(f"`{trial.algorithm.name}`, {cell}", text)
