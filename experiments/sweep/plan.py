"""What one command asks of one folder."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from omegaconf import DictConfig

from experiments.claims import Claim
from experiments.store.cells import Cell
from experiments.store.index import Store
from experiments.sweep.jobs import Job
from experiments.sweep.tasks import Task, tasks_of


@dataclass(frozen=True)
class SweepPlan:
    command: str
    folder: Path
    configs: Sequence[Mapping[str, Any]]  # the resolved keys, for the record
    jobs: Sequence[Job]
    claims: Sequence[Claim]
    recompute: frozenset[str]
    workers: int
    threads: int
    figures: bool
    dry_run: bool
    launcher: DictConfig | None  # None for this machine's own workers

    @cached_property
    def tasks(self) -> list[Task]:
        return tasks_of(self.jobs)

    @property
    def rows(self) -> int:
        return sum(task.rows for task in self.tasks)

    def continuing(self, store: Store) -> Self:
        """The plan for this store, in which each `recompute` counts as a change of the code."""
        counts: Counter[str] = Counter()
        for spec in (spec for sweep in store.sweeps for spec in sweep.jobs):
            for call in (*spec.calls, spec.optimum):
                counts[call.algorithm] = max(counts[call.algorithm], call.recomputations)
        counts.update(self.recompute)
        jobs = [replace(job, spec=job.spec.with_recomputations(counts)) for job in self.jobs]
        return replace(self, jobs=jobs)


def without_repeats(jobs: Iterable[Job]) -> Iterator[Job]:
    """Sweeping a key or a parameter that an algorithm ignores asks for its rows only once."""
    seen = set()
    for job in jobs:
        spec, calls = job.spec, []
        shared = spec.source, spec.seeds, spec.optimum.time_limit, spec.confirm_time_limit
        for call in spec.calls:
            if (asked := (Cell(spec, call).key, shared)) not in seen:
                seen.add(asked)
                calls.append(call)
        if calls:
            yield replace(job, spec=replace(spec, calls=tuple(calls)))
