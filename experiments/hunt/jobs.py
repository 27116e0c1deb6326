"""A hunt as the command runs it: from its keys to its files and its report."""

import json
import math
import shlex
import threading
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from experiments.execution.failures import Failed
from experiments.execution.limits import Limits
from experiments.execution.supervisor import Supervisor
from experiments.hunt import summary
from experiments.hunt.hunting import hunt
from experiments.hunt.question import HuntQuestion
from experiments.hunt.search.budget import Budget
from experiments.hunt.search.objectives import objective_of
from experiments.hunt.space import Space
from experiments.hunt.ties import Ties, ties_of
from experiments.hunt.witness import Witness
from experiments.plugins import catalogue
from experiments.plugins.parameters import stored_value, with_own_parameters
from mwfs import Algorithm, InputError, Instance, Settings, formats
from mwfs.formats.decoding.files import write_whole

_REPLAYS = 3


@dataclass(frozen=True)
class HuntReport:
    text: str
    is_clean: bool  # nothing was refuted, and no algorithm failed


@dataclass(frozen=True)
class HuntJob:
    """It names its algorithms, so that a worker process can load them for itself."""

    algorithm: str
    against: str | None
    claim: str | None
    plugins: list[str]
    params: Mapping[str, Any]
    settings: Settings  # of one call
    space: Space
    start: Instance | None
    seconds: float
    calls: float
    stop_at: float
    seed: int
    folder: Path
    config: Mapping[str, Any]  # for the record

    @property
    def has_plugin(self) -> bool:
        return any(
            name not in catalogue.BUILT_IN for name in (self.algorithm, self.against) if name
        )

    @property
    def witness_file(self) -> Path:
        return self.folder / "witness.json"

    @property
    def failure_file(self) -> Path:
        return self.folder / "failure.json"

    def question(self) -> HuntQuestion:
        against = self._find(self.against) if self.against else None
        return HuntQuestion(self._find(self.algorithm), against, self.claim, self.settings)

    def _find(self, name: str) -> Algorithm:
        return with_own_parameters(catalogue.find_algorithm(name, self.plugins), self.params)

    def run(self) -> HuntReport:
        """Hunt in this process."""
        try:
            return self.hunt()
        except Failed as failure:
            return self._failed(failure)

    def run_supervised(self, stop: threading.Event, memory: int) -> HuntReport:
        """Hunt in a worker, which is stopped if a call hangs. Setting `stop` ends it at once."""
        limits = Limits(memory, self.settings.time_limit, unmarked_seconds=math.inf)
        with Supervisor(stop) as supervisor:
            try:
                return supervisor.call(HuntJob.hunt, self, limits=limits)
            except Failed as failure:
                return self._failed(failure)

    def hunt(self) -> HuntReport:
        """Every better witness is saved at once, so an interruption loses only the shrinking."""
        question = self.question()
        objective = objective_of(question, self.space)
        budget = Budget(self.seconds, self.calls, self.stop_at)
        self.folder.mkdir(parents=True, exist_ok=True)
        self.failure_file.unlink(missing_ok=True)
        for witness in hunt(objective, budget, self.seed, self.start):
            self._save(question, witness, None, objective.calls)
        ties = ties_of(question.algorithm, witness.instance)
        self._save(question, witness, ties, objective.calls)
        lines = summary.describe(question, self.space, witness, ties)
        if any(algorithm.has_expected_claim for algorithm in question.algorithms):
            lines.append("seeds:    a randomised weight is a mean over seeds unused by the search")
        elif self.has_plugin and not _repeats(question, witness):
            lines.append("the algorithm does not repeat itself: a replay may give another weight")
        lines.append(f"searched: {objective.calls:,} calls in {budget.elapsed:.1f} s")
        return self._report(question, lines + self._commands(question), not witness.refutes)

    def _commands(self, question: HuntQuestion) -> list[str]:
        file, lines = self.witness_file, []
        if question.is_about_algorithm:
            lines.append(f"replay:   {self._command('solve', file, question.algorithm)}")
            lines.append(f"explain:  {self._command('explain', file, question.algorithm)}")
            lines.append(f"optimum:  {shlex.join(['mwfs', 'solve', str(file)])}")
        if question.against:
            lines.append(f"opponent: {self._command('solve', file, question.against)}")
        if question.claim or question.algorithm.has_expected_claim:
            lines.append(f"ledger:   {self._command('verify', file, question.algorithm)}")
        return lines

    def _command(self, command: str, file: Path, algorithm: Algorithm) -> str:
        words = ["mwfs", command, str(file), "-a", algorithm.name]
        if not catalogue.is_built_in(algorithm):
            words += [word for path in self.plugins for word in ("--plugin", path)]
        for name in self.params.keys() & algorithm.parameters.keys():
            words += ["--param", f"{name}={stored_value(algorithm.parameters[name])}"]
        for name, usual in asdict(Settings()).items():
            if name != "time_limit" and (value := getattr(self.settings, name)) != usual:
                words += [f"--{name}", str(value)]
        return shlex.join(words)

    def _failed(self, failure: Failed) -> HuntReport:
        if failure.subject is None:
            kind = InputError if failure.is_bad_input else OSError
            raise kind(f"the hunt of {self.algorithm} ended early: {failure}")
        name, instance = failure.subject
        formats.write_instance(instance, self.failure_file, with_order=True)
        lines = summary.describe_failure(failure, self.settings, self.failure_file)
        lines.append(f"replay: {self._command('solve', self.failure_file, self._find(name))}")
        return self._report(self.question(), lines, is_clean=False)

    def _report(self, question: HuntQuestion, lines: list[str], is_clean: bool) -> HuntReport:
        title = f"{summary.title(question, self.space)}, seed {self.seed}"
        return HuntReport("\n  ".join([title, *lines]), is_clean)

    def _save(
        self, question: HuntQuestion, witness: Witness, ties: Ties | None, calls: int
    ) -> None:
        record = summary.as_record(question, self.space, witness, ties)
        text = json.dumps(record | {"calls": calls, "config": self.config}, indent=2)
        formats.write_instance(witness.instance, self.witness_file, with_order=True)
        write_whole(self.folder / "hunt.json", f"{text}\n".encode())


def _repeats(question: HuntQuestion, witness: Witness) -> bool:
    instance, weights = witness.instance, (witness.weight, witness.against_weight)
    return all(
        instance.weight_of(question.run(algorithm, instance).solution.selected) == weight
        for algorithm, weight in zip(question.algorithms, weights, strict=False)
        for _ in range(_REPLAYS)
    )
