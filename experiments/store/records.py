"""What a store holds. Field names are the stored format: see docs/store.md before changing one.

A field with a default may be missing from a record of an earlier format.
"""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, Self

from experiments.execution.failures import RunStatus
from experiments.plugins.fingerprints import fingerprint
from mwfs import Scope, Settings
from mwfs.algorithms.parameters import SETTINGS

# A release that finds a fault in the proofs raises this, which withdraws every stored bound.
# Revision 1, of the first format, took CP-SAT's word where it overflowed.
PROOF_REVISION = 2


def without_defaults(settings: Mapping[str, Any]) -> dict[str, Any]:
    """A setting at its default is the same as one that an earlier version did not have."""
    defaults = asdict(Settings())
    return {k: v for k, v in settings.items() if k not in defaults or v != defaults[k]}


@dataclass(frozen=True)
class Call:
    """An algorithm, with all that its result depends on but the instance."""

    algorithm: str
    scope: str
    code: str
    settings: Mapping[str, Any]  # those that it reads, the time limit apart
    time_limit: float
    parameters: Mapping[str, Any] = field(default_factory=dict)
    recomputations: int = 0  # how often `recompute` has set its earlier results aside

    @cached_property
    def key(self) -> str:
        added = [self.parameters, self.recomputations]
        # Without either, the key is the one that format 1 gave.
        return fingerprint(
            self.algorithm, self.scope, self.code, self.settings, *added * any(added)
        )

    @cached_property
    def meaning(self) -> str:
        """Equal for calls whose keys differ only by settings that were added in between."""
        code, settings = (self.code, self.recomputations), without_defaults(self.settings)
        return fingerprint(self.algorithm, self.scope, *code, settings, self.parameters)

    @cached_property
    def version(self) -> str:
        """The column `code`, with a letter first so that spreadsheets keep it as text."""
        return f"c{self.code[:7]}" + f"-{self.recomputations}" * bool(self.recomputations)


@dataclass(frozen=True)
class JobSpec:
    """What one job asks for."""

    parameters: Mapping[str, Any]  # of the instances
    settings: Mapping[str, Any]
    source: str  # a fingerprint of the parameters, the input files and the generator's code
    first_seed: int
    seed_count: int
    calls: tuple[Call, ...]
    optimum: Call
    inputs: Mapping[str, str] = field(default_factory=dict)  # by file, a hash of its content
    confirm_time_limit: float | None = None  # None unless the optima are to be proven twice
    # By plug-in or generator: its file, helpers and `depends`, each with a hash of its content.
    code_files: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    generator_code: str = ""  # a hash of the user's own code that makes the instances

    @property
    def seeds(self) -> range:
        return range(self.first_seed, self.first_seed + self.seed_count)

    @cached_property
    def optimum_by_scope(self) -> Mapping[Scope, Call]:
        return {scope: replace(self.optimum, scope=str(scope)) for scope in Scope}

    def with_recomputations(self, counts: Mapping[str, int]) -> Self:
        *calls, optimum = (
            replace(call, recomputations=counts.get(call.algorithm, 0))
            for call in (*self.calls, self.optimum)
        )
        return replace(self, calls=tuple(calls), optimum=optimum)


@dataclass(frozen=True)
class SweepRecord:
    time: float
    jobs: tuple[JobSpec, ...]
    claims: list[list[str]]  # name, statement and origin
    provenance: Mapping[str, Any]  # the fields of `study.Sweep`
    follows: list[float] | None = None  # the `time` of each sweep that its folder then held
    defaults: Mapping[str, Any] = field(default_factory=dict)  # of the settings

    @property
    def is_of_earlier_format(self) -> bool:
        return self.follows is None

    def came_after(self, other: "SweepRecord") -> bool:
        """Not so for sweeps in two copies of a folder, whatever their clocks say."""
        return other.time < self.time if self.follows is None else other.time in self._follows

    @cached_property
    def _follows(self) -> frozenset[float]:
        return frozenset(self.follows or ())


@dataclass(frozen=True)
class EnvironmentRecord:
    """Where results are computed. A cluster's node need not be like the command's machine."""

    time: float
    versions: Mapping[str, str]
    revision: str | None
    machine: Mapping[str, Any]

    @cached_property
    def id(self) -> str:
        return fingerprint(self.versions, self.revision, self.machine)[:10]

    @cached_property
    def machine_id(self) -> str:
        return f"m{fingerprint(self.machine)[:6]}"


@dataclass(frozen=True, slots=True)
class InstanceRecord:
    """Its payload is the instance file. A draw that failed has no digest."""

    time: float
    source: str
    seed: int
    status: str
    message: str
    digest: str
    sizes: Mapping[str, int]  # by scope
    weights: Mapping[str, str]  # by scope: of all its requests, as a fraction
    channels: int | None = None
    hashes: list[str] | None = None  # see `independence.content_hashes`
    conflicts: int | None = None


@dataclass(frozen=True, slots=True)
class ResultRecord:
    """Its payload is the solution file."""

    time: float
    id: str
    instance: str
    call: str
    time_limit: float
    status: str
    message: str
    seconds: float
    complete: bool = False
    weights: Mapping[str, str] = field(default_factory=dict)  # by scope, as fractions
    upper_bound: str | None = None
    proof: list[str] | None = None  # the outside solvers that the bound rests on; None in format 1
    extras: Mapping[str, float] | None = None
    printed: str = ""  # the end of what a failed run printed
    reordered: str = ""  # the digest of the instance in the algorithm's own ordering, if it has one
    environment: str = ""  # the id of an `EnvironmentRecord`
    cut_short: bool | None = None  # None for a failure, and in the earlier formats
    progress: list[list[Any]] | None = None  # seconds, weight and bound; None for just the result
    proof_revision: int = PROOF_REVISION

    @property
    def is_optimal(self) -> bool:
        bound = self.upper_bound
        return bound is not None and Fraction(bound) == Fraction(self.weights[Scope.ALL])

    @property
    def is_withdrawn(self) -> bool:
        """Whether a later release found that its upper bound may be wrong."""
        return self.upper_bound is not None and self.proof_revision < PROOF_REVISION

    def answers(self, time_limit: float) -> bool:
        """Whether running again under this limit would give the same."""
        # Solvers share a limit out among their steps, so a shorter one needs a wide margin.
        needed = self.seconds * (1 if time_limit > self.time_limit else 4)
        finished_within = self.complete and needed <= time_limit
        return self.status == RunStatus.OK and (self.time_limit == time_limit or finished_within)


@dataclass(frozen=True, slots=True)
class FindingsRecord:
    """The claims about one result, or about one instance alone."""

    time: float
    subject: str  # the result's id, or the instance's digest
    inputs_hash: str  # of the claims' code and of the optima that they were given
    findings: list[list[Any]]  # claim, verdict, closeness and detail
    columns: Mapping[str, Any]
    failure: str = ""  # why they could not be checked


@dataclass(frozen=True, slots=True)
class ConfirmationRecord:
    """The second proof of one result's optimum."""

    time: float
    result: str
    time_limit: float
    outcome: str  # confirmed, contradicted or undecided
    reason: str
    solvers: list[str]
    seconds: float


@dataclass(frozen=True)
class DamageRecord:
    """A damaged file has been named once, and need not be again."""

    time: float
    file: str
    lines: int


Record = (
    SweepRecord
    | EnvironmentRecord
    | InstanceRecord
    | ResultRecord
    | FindingsRecord
    | ConfirmationRecord
    | DamageRecord
)

KINDS: dict[str, Any] = {
    "sweep": SweepRecord,
    "environment": EnvironmentRecord,
    "instance": InstanceRecord,
    "result": ResultRecord,
    "audit": FindingsRecord,
    "confirmation": ConfirmationRecord,
    "damage": DamageRecord,
}
# By kind, the earlier formats' names of fields, and today's.
_RENAMED = {
    "sweep": ("requests", "jobs"),
    "result": ("handed", "reordered"),
    "audit": ("stamp", "inputs_hash"),
}


def record_from(version: int, kind: str, fields: dict[str, Any]) -> Record:
    """From a header of any version of the format."""
    if version < 3:
        if kind in _RENAMED and _RENAMED[kind][0] in fields:
            fields[_RENAMED[kind][1]] = fields.pop(_RENAMED[kind][0])
        if kind == "result":
            fields["proof_revision"] = version
    if kind == "sweep":
        fields["jobs"] = tuple(_job_from(job, fields.get("defaults", {})) for job in fields["jobs"])
    return KINDS[kind](**fields)


def _job_from(fields: dict[str, Any], defaults: Mapping[str, Any]) -> JobSpec:
    # A setting that this version lacks says nothing while it is at its default.
    for name in defaults.keys() - SETTINGS:
        if fields["settings"].get(name) == defaults[name]:
            fields["settings"].pop(name, None)
    calls = tuple(Call(**call) for call in fields["calls"])
    fields.update(calls=calls, optimum=Call(**fields["optimum"]))
    return JobSpec(**fields)
