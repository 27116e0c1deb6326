"""Violations as files: the instance, the solution at fault, and the command that shows it again."""

import logging
import os
import shlex
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from experiments.claims.finding import Verdict
from mwfs import Settings, formats
from mwfs.formats.writing import plain

if TYPE_CHECKING:
    from experiments.study import Study

FOLDER = "violations"
_FORMAT = "mwfs-violations/1"
_MOST_NOTICES = 3
_SETTINGS = {
    "time_limit": "--time-limit",
    "slots": "--slots",
    "effort": "--effort",
    "seed": "--seed",
}


@dataclass(frozen=True)
class Violation:
    claim: str
    detail: str
    file: Path  # the instance
    command: str  # runs the algorithm again; quoted for a POSIX shell
    # Judges the saved solution instead, for an algorithm that does not repeat itself.
    command_on_solution: str | None


def save_violations(study: "Study", folder: str | Path) -> list[Violation]:
    """Write each violated instance into `folder`/violations, and return the violations, worst first.

    INSTANCE.txt, beside INSTANCE.json, has the commands. Files of earlier calls are removed.
    """
    from experiments.reports.files import replace_files

    target = Path(os.path.abspath(folder), FOLDER)
    found = study.findings[study.findings["verdict"] == Verdict.VIOLATED]
    found = found.sort_values(["closeness", "instance", "claim"], ascending=[False, True, True])
    results = study.results[study.results["row"].isin(found["row"])]
    rows = {row["row"]: row for row in results.to_dict("records")}
    files: dict[str, str] = {}
    violations = []
    for finding in found.to_dict("records"):
        digest, row = finding["instance"], rows.get(finding["row"])
        file = target / f"{digest}.json"
        if file.name not in files:
            files[file.name] = formats.instance_to_json(study.instance(digest))
            files[f"{digest}.txt"] = f"# {_FORMAT}\n"
        words, saved = ["mwfs", "verify", str(file), "--claim", finding["claim"]], None
        if row is not None:
            words += _algorithm_options(study, row)
            name = f"solutions/{row['row']}.json"
            if name not in files:
                solution = study.solution(row["row"])
                files[name] = formats.solution_to_json(study.instance(digest), solution)
            saved = shlex.join([*words, "--solution", str(target / name)])
        violation = Violation(finding["claim"], finding["detail"], file, shlex.join(words), saved)
        files[f"{digest}.txt"] += _note(violation)
        violations.append(violation)
    if files or target.is_dir():
        replace_files(target, files)
    _announce(violations, target)
    return violations


def _algorithm_options(study: "Study", row: Mapping[Any, Any]) -> list[str]:
    name, config = row["algorithm"], _config_of(study, row["algorithm"])
    options = ["-a", name]
    if not _is_built_in(name):
        for plugin in config.get("plugins") or ():
            options += ["--plugin", os.path.abspath(plugin) if os.path.isfile(plugin) else plugin]
    # The row's `seed` is the instance's.
    values = {**row, "seed": row.get("algorithm_seed", config.get("algorithm_seed"))}
    for setting, flag in _SETTINGS.items():
        value, default = values.get(setting), getattr(Settings(), setting)
        if isinstance(value, int | float) and value == value and value != default:
            options += [flag, str(plain(value))]
    return options


def _is_built_in(name: str) -> bool:
    from experiments.catalogue import BUILT_IN

    return name in BUILT_IN


def _config_of(study: "Study", algorithm: str) -> Mapping[str, Any]:
    """The latest configuration, among those whose plug-in files mention the algorithm if any do."""
    configs = [config for sweep in study.sweeps for config in sweep.configs]
    by_files = {tuple(config.get("plugins") or ()): config for config in configs}

    def fit(files: tuple[str, ...]) -> tuple[bool, bool]:
        texts = (Path(file).read_bytes() for file in files if os.path.isfile(file))
        return any(algorithm.encode() in text for text in texts), bool(files)

    latest_first = dict.fromkeys(tuple(config.get("plugins") or ()) for config in configs[::-1])
    return by_files[max(latest_first, key=fit)] if configs else {}


def _note(violation: Violation) -> str:
    lines = [_comment(f"{violation.claim}: {violation.detail}"), violation.command]
    if violation.command_on_solution:
        lines += [_comment("The same, on the saved solution:"), violation.command_on_solution]
    return "\n" + "\n".join(lines) + "\n"


def _comment(text: str) -> str:
    return "# " + " ".join(text.split())


def _announce(violations: list[Violation], target: Path) -> None:
    if not violations:
        return
    notices = logging.getLogger("mwfs")
    count = len({violation.file for violation in violations})
    notices.warning("saved %d violating instance%s in %s", count, "s" * (count > 1), target)
    worst = {violation.claim: violation for violation in violations[::-1]}
    for claim in list(dict.fromkeys(violation.claim for violation in violations))[:_MOST_NOTICES]:
        notices.warning("to reproduce the violation of %s:\n  %s", claim, worst[claim].command)
