"""A study as reports see it: stored results, as tables."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from experiments.store.index import Store
from mwfs import Instance, Solution

PROGRESS_COLUMNS = ["row", "seconds", "weight", "upper_bound"]
LEFT_OUT_COLUMNS = ["row", "folder", "algorithm", "code", "instance", "file", "seed", "reason"]


@dataclass(frozen=True)
class Sweep:
    """The provenance of one `mwfs run`."""

    started: str  # ISO 8601, UTC
    command: str  # quoted for a POSIX shell
    configs: tuple[Mapping[str, Any], ...]  # resolved, one for each job
    versions: Mapping[str, str]  # Python, packages and solvers
    revision: str | None
    machine: Mapping[str, Any]
    folder: str | None = None  # where the command ran


@dataclass(frozen=True, eq=False)
class Study:
    """`results` has one row for each instance, algorithm and configuration.

    Its columns are those of `results.csv`, and what is missing is NA. A failed row has no weight
    or ratio. Nor has an empty class a ratio; a weight of 0 against a positive optimum has an
    infinite one.
    """

    results: pd.DataFrame
    # Columns instance, row, algorithm, claim, verdict, closeness, detail. `row` and `algorithm`
    # are "" for a claim about the instance alone. Each (instance, row, claim) occurs once.
    findings: pd.DataFrame
    # Columns claim, statement, origin: every claim, tested or not, in the ledger's order.
    claims: pd.DataFrame
    # The columns that tell configurations apart, swept or not: requests, channels, network,
    # network.density, …, time_limit, slots, effort. One that a configuration lacks is NA.
    parameters: tuple[str, ...]
    sweeps: tuple[Sweep, ...]
    instance: Callable[[str], Instance]  # by the `instance` column
    solution: Callable[[str], Solution]  # by the `row` column
    # The parameters that a file, a suite or a generator decided, and no key.
    measured: tuple[str, ...] = ()
    # By instance, why a bound on its optimum is not used. Any entry makes a command exit with 1.
    wrong_bounds: Mapping[str, str] = field(default_factory=dict)
    # Sentences that every report must carry. What the columns tell of a cell is not among them.
    notes: tuple[str, ...] = ()
    # The improvements within each run that has a schedule. The last of a row is its result.
    progress: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=PROGRESS_COLUMNS))
    # The stored rows that `results` lacks, each with the reason.
    left_out: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=LEFT_OUT_COLUMNS))
    store: Store = field(default_factory=Store)
