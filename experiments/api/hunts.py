"""`mwfs hunt`, from Python."""

import json
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from experiments.api.keys import AlgorithmLike, Keys, merged, with_plugins
from experiments.commands.hunt import plan_hunts, run_hunts
from experiments.configs.overrides import arguments_of
from experiments.sweep.progress import showing_activity
from mwfs import InputError, Instance, read_instance


@dataclass(frozen=True, eq=False, repr=False)
class WorstCase:
    """The worst instance that a hunt found. Printing it shows the hunt's whole report.

    Attributes
    ----------
    algorithm : str
    instance : mwfs.Instance
        With the ordering and the orientation that the result was found with.
    ratio : float
        Optimum / weight, or a lower bound on it if the optimum is not proven.
    mu : int
        As measured on the instance.
    bound : float or None
        The tightest that is claimed for the instance.
    refuted : bool
        Whether the instance violates a bound of the algorithm, or the claim that was hunted.
    record : dict
        The content of hunt.json, which also answers `against` and `claim`.
    folder : Path
        Where witness.json and hunt.json are.
    report : str
    """

    algorithm: str
    instance: Instance
    ratio: float
    mu: int
    bound: float | None
    refuted: bool
    record: dict[str, Any]
    folder: Path
    report: str

    def __repr__(self) -> str:
        is_proven = self.record["opt_lower"] == self.record["opt_upper"]
        facts = [f"ratio {'at least ' * (not is_proven)}{self.ratio:.6g}"]
        facts += [f"{len(self.instance)} requests", f"μ = {self.mu}"]
        facts += [f"bound {self.bound:.6g}"] if self.bound is not None else []
        facts += [f"claim {self.record['claim']}"] if self.record["claim"] else []
        return f"<WorstCase of {self.algorithm}: {', '.join(facts + ['refuted'] * self.refuted)}>"

    def __str__(self) -> str:
        return self.report


def find_worst_case(
    algorithm: AlgorithmLike | None = None, keys: Keys | None = None, **keywords: Any
) -> WorstCase:
    """Search for the instance on which an algorithm does worst, as `mwfs hunt` does.

    Parameters
    ----------
    algorithm : mwfs.Algorithm, function or str
        It may be defined in a notebook or a script, and so may the one under `against`.
    keys : dict, optional
        The keys of `mwfs hunt`, which docs/hunt.md lists, with one value each.
    **keywords
        More keys.

    Returns
    -------
    WorstCase

    Raises
    ------
    mwfs.InputError
        With the command's message, if a key is wrong.
    RuntimeError
        If the algorithm fails on some instance. The message says where that is saved.

    Examples
    --------
    >>> import experiments, mwfs
    >>> keys = {"channels": 1, "mu": 1, "requests": 3, "calls": 100}
    >>> worst = experiments.find_worst_case(mwfs.light_ordering, keys)
    >>> 1 <= worst.ratio <= worst.bound, worst.refuted
    (True, False)
    """
    given = merged(keys, keywords | ({} if algorithm is None else {"algorithm": algorithm}))
    with with_plugins(given, ["algorithm", "against"]) as named:
        (job, *others), _ = plan_hunts(arguments_of(named))
        if others:
            raise InputError(f"these keys give {len(others) + 1} hunts: give each key one value")
        with showing_activity(f"hunting {job.claim or job.algorithm} for up to {job.seconds:g} s"):
            (report,) = run_hunts([job], workers=1)
    if job.failure_file.exists():
        raise RuntimeError(report.text)
    record = json.loads((job.folder / "hunt.json").read_bytes())
    return WorstCase(
        job.algorithm,
        read_instance(job.witness_file),
        math.inf if record["ratio"] is None else record["ratio"],
        record["mu"],
        record["bound"],
        not report.is_clean,
        record,
        job.folder,
        report.text,
    )
