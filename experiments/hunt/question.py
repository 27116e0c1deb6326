"""What a hunt is asked to maximise, and how it calls the algorithms under test."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

import numpy as np

from experiments.claims.section_6 import PLANE_BOUNDS
from experiments.claims.statements import concerns
from experiments.execution.failures import failure_of
from experiments.execution.limits import watched
from experiments.execution.runs import AlgorithmRun, run_algorithm
from experiments.plugins import catalogue
from mwfs import Algorithm, Instance, Settings, Solution
from mwfs.arrays import Array
from mwfs.model.interference import MuBound


@dataclass(frozen=True, eq=False)
class HuntQuestion:
    """By default: where is the optimum's weight largest, relative to the algorithm's?"""

    algorithm: Algorithm
    against: Algorithm | None = None  # its weight takes the optimum's place
    claim: str | None = None  # maximise this claim's small side over its large side instead
    settings: Settings = field(default_factory=Settings)

    @property
    def algorithms(self) -> list[Algorithm]:
        return [self.algorithm] if self.against is None else [self.algorithm, self.against]

    @property
    def is_about_algorithm(self) -> bool:
        """False for the claims of §2 and §6, which are about the instance alone."""
        return self.claim is None or concerns(self.algorithm, self.claim)

    @property
    def section_6_bound(self) -> MuBound | None:
        """The claim, if it is one of the bounds on μ in the plane."""
        return next((bound for bound in PLANE_BOUNDS if bound.claim == self.claim), None)

    def prepare(self, instance: Instance) -> Instance:
        """The instance with the algorithm's own ordering and orientation, if it has them."""
        with _naming_failures(self.algorithm, instance):
            return self.algorithm.prepare(instance, self.settings)

    def run(self, algorithm: Algorithm, instance: Instance) -> AlgorithmRun:
        """A checked solution. Raises `Failed`, with the name and the instance as its subject."""
        with _naming_failures(algorithm, instance), watched((algorithm.name, instance)):
            return run_algorithm(algorithm, instance, self.settings)

    def select(self, algorithm: Algorithm, instance: Instance) -> tuple[Array, Instance]:
        """The chosen requests, and the instance as the algorithm was handed it.

        This is the inner loop's call. A plug-in's every answer is checked, and a simple built-in
        algorithm's only when it is reported.
        """
        is_simple = catalogue.is_built_in(algorithm) and not algorithm.reads
        if not is_simple or instance.restricted(algorithm.scope) is not instance:
            run = self.run(algorithm, instance)
            return run.solution.selected, run.instance
        with _naming_failures(algorithm, instance):
            found = algorithm.function(instance)
        selected = found.selected if isinstance(found, Solution) else list(found)
        return np.asarray(selected, np.int64), instance


@contextmanager
def _naming_failures(algorithm: Algorithm, instance: Instance) -> Iterator[None]:
    try:
        yield
    except (Exception, SystemExit) as error:
        raise replace(failure_of(error), subject=(algorithm.name, instance)) from None
