"""Violations as files: the instance, the solution at fault, and the command that shows it again."""

import logging
import os
import shlex
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from experiments.claims.finding import Verdict
from experiments.execution.settings import KEYS
from experiments.reports.ledger.tally import findings_by_version
from mwfs import Scope, Settings, formats
from mwfs.formats.writing import plain
from mwfs.guarantee import Origin
from mwfs.wording import counted

if TYPE_CHECKING:
    from experiments.store.study import Study

FOLDER = "violations"
_FORMAT = "mwfs-violation/1"
_MOST_NOTICES = 3
# The keys of `run` that `verify` has an option for, with that option's default.
_SETTINGS = {
    KEYS[name]: (f"--{name.replace('_', '-')}", default)
    for name, default in asdict(Settings()).items()
} | {"optimum_time_limit": ("--optimum-time-limit", None)}

Record = Mapping[Any, Any]


@dataclass(frozen=True)
class Violation:
    claim: str
    detail: str
    file: Path  # the instance
    command: str  # runs the algorithm again; quoted for a POSIX shell
    # Judges the saved solution instead, for an algorithm that does not repeat itself.
    command_on_solution: str | None


def save_violations(study: "Study", folder: str | Path) -> list[Violation]:
    """Write each violating instance into `folder`/violations. The worst violation comes first.

    INSTANCE.txt, beside INSTANCE.json, has the commands. Files of earlier calls are removed.
    """
    from experiments.reports.folder.writing import replace_files

    found = findings_by_version(study)
    found = found[found["verdict"] == Verdict.VIOLATED]
    saved = _ViolationFiles(study, Path(os.path.abspath(folder), FOLDER), set(found["instance"]))
    ranked = []
    # Instance by instance, because reading one is the costly part.
    for finding in found.sort_values(["instance", "claim", "row"]).to_dict("records"):
        closeness = finding["closeness"]
        ranked.append((closeness if closeness and closeness > 0 else 0, saved.add(finding)))
    for digest, fault in study.wrong_bounds.items():
        saved.add_wrong_bound(digest, fault)
    if saved.files or saved.folder.is_dir():
        replace_files(saved.folder, saved.files)
    violations = [violation for _, violation in sorted(ranked, key=lambda pair: -pair[0])]
    _announce(violations, saved.folder)
    if study.wrong_bounds:
        logging.getLogger("mwfs").error(f"each instance with a wrong bound is in {saved.folder}")
    return violations


class _ViolationFiles:
    """The texts of the files, by their names in the folder."""

    def __init__(self, study: "Study", folder: Path, instances: set[str]) -> None:
        self.folder, self._study = folder, study
        self.files: dict[str, str] = {}
        self._rows: dict[str, dict[str, Record]] = {digest: {} for digest in instances}
        for row in study.results[study.results["instance"].isin(instances)].to_dict("records"):
            self._rows[row["instance"]][row["row"]] = row
        self._origins = dict(zip(study.claims["claim"], study.claims["origin"], strict=True))
        self._configs: dict[str, Record] = {}

    def _instance_file(self, digest: str) -> Path:
        file = self.folder / f"{digest}.json"
        if file.name not in self.files:
            self.files[file.name] = formats.instance_to_json(self._study.instance(digest))
            self.files[f"{digest}.txt"] = f"# {_FORMAT}\n"
        return file

    def add_wrong_bound(self, digest: str, fault: str) -> None:
        command = shlex.join(["mwfs", "solve", str(self._instance_file(digest)), "--confirm"])
        self.files[f"{digest}.txt"] += f"\n{_comment(fault)}\n{command}\n"

    def add(self, finding: Record) -> Violation:
        digest, claim = finding["instance"], finding["claim"]
        file, row = self._instance_file(digest), self._rows[digest].get(finding["row"])
        words, on_solution = ["mwfs", "verify", str(file), "--claim", claim], None
        if row is not None:
            words += self._options(row, self._origins.get(claim) == Origin.USER)
            words += self._better_solution(row)
            on_solution = shlex.join([*words, *self._solution(row)])
        detail = finding["detail"]
        if finding.get("code"):
            detail += f" (by {finding['algorithm']}@{finding['code']}, one of several versions)"
        violation = Violation(claim, detail, file, shlex.join(words), on_solution)
        self.files[f"{digest}.txt"] += _note(violation)
        return violation

    def _options(self, row: Record, is_plugin: bool) -> list[str]:
        name = row["algorithm"]
        if name not in self._configs:
            self._configs[name] = _config_of(self._study, name)
        config, options = (
            self._configs[name],
            [f"--algorithm={name}"] if name.startswith("-") else ["-a", name],
        )
        for plugin in config.get("plugins", ()) if is_plugin else ():
            options += ["--plugin", os.path.abspath(plugin) if os.path.isfile(plugin) else plugin]
        for key, (flag, default) in _SETTINGS.items():
            value = row.get(key, config.get(key))
            if isinstance(value, int | float) and value >= 0 and value != default:
                options += [flag, str(plain(value))]
        for key, value in row.items():
            # A missing value is None or NaN.
            if key.startswith("params.") and value is not None and value == value:
                options += ["--param", f"{key.removeprefix('params.')}={value}"]
        return options

    def _better_solution(self, row: Record) -> list[str]:
        """Where the optimum is not proven, a second search might not find as much again."""
        others = [
            other
            for other in self._rows[row["instance"]].values()
            if other["status"] == "ok"
            and other["algorithm"] != row["algorithm"]
            and row["scope"] in (other["scope"], Scope.ALL)
        ]
        if row["proven"] or not others:
            return []
        return self._solution(max(others, key=lambda other: other["weight"]))

    def _solution(self, row: Record) -> list[str]:
        name = f"solutions/{row['row']}.json"
        if name not in self.files:
            instance = self._study.instance(row["instance"])
            self.files[name] = formats.solution_to_json(instance, self._study.solution(row["row"]))
        return ["--solution", str(self.folder / name)]


def _config_of(study: "Study", algorithm: str) -> Record:
    """The latest configuration, among those whose plug-in files mention the algorithm if any do."""
    latest: dict[tuple[str, ...], Record] = {}
    for sweep in reversed(study.sweeps):
        for config in sweep.configs:
            latest.setdefault(tuple(config.get("plugins", ())), config)

    def fit(files: tuple[str, ...]) -> tuple[bool, bool]:
        texts = (Path(file).read_bytes() for file in files if os.path.isfile(file))
        return any(algorithm.encode() in text for text in texts), bool(files)

    return latest[max(latest, key=fit)] if latest else {}


def _note(violation: Violation) -> str:
    lines = [_comment(f"{violation.claim}: {violation.detail}"), violation.command]
    if violation.command_on_solution:
        lines += [_comment("The same, on the saved solution:"), violation.command_on_solution]
    return "\n" + "\n".join(lines) + "\n"


def _comment(text: str) -> str:
    return "# " + " ".join(text.split())


def _announce(violations: list[Violation], folder: Path) -> None:
    if not violations:
        return
    notices = logging.getLogger("mwfs")
    count = len({violation.file for violation in violations})
    notices.warning("saved %s in %s", counted(count, "violating instance"), folder)
    worst: dict[str, Violation] = {}
    for violation in violations:
        worst.setdefault(violation.claim, violation)
    for violation in list(worst.values())[:_MOST_NOTICES]:
        notices.warning(
            "to reproduce the violation of %s:\n  %s", violation.claim, violation.command
        )
