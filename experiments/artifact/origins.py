"""Where a stored instance came from, so that it can be drawn or read again."""

import logging
from collections.abc import Collection, Iterator, Mapping
from contextlib import chdir, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from experiments.configs.composing import typed
from experiments.configs.run import RunConfig
from experiments.configs.sources import sources_of
from experiments.instances import constructions
from experiments.instances.source import InstanceSource
from experiments.plugins.fingerprints import fingerprint
from experiments.store.index import Store
from experiments.store.records import SweepRecord
from mwfs import InputError

_GONE = "its file or its generator is gone"
_CHANGED = "its file or its generator has changed"
_NOT_GIVEN = "its generator is the user's own code, which --plugin would run"
_CONSTRUCTIONS = {f"{constructions.__name__}.{name}" for name in constructions.__all__}


@dataclass(frozen=True)
class Origin:
    source: InstanceSource
    directory: Path  # where its relative paths start


def working_directory(sweep: SweepRecord, folder: Path) -> Path:
    """Where the sweep's command ran. An artifact records it relative to the study's folder."""
    if recorded := sweep.provenance.get("folder"):
        return folder / recorded
    # The earlier formats do not say, but a relative `output` shows it.
    for config in sweep.provenance["configs"]:
        output = Path(config["output"] or "/").parts
        if folder.parts[1:][-len(output) :] == output:
            return folder.parents[len(output) - 1]
    return Path.cwd()


def origins_of(store: Store, plugins: Collection[Path]) -> dict[str, Origin | str]:
    """By the `source` of each job, its origin, or else why there is none."""
    origins: dict[str, Origin | str] = {}
    for sweep in store.sweeps:
        directory = working_directory(sweep, store.folders[0])
        directory = directory if directory.is_dir() else Path.cwd()
        configs = sweep.provenance["configs"]
        allowed = [each for each in configs if _may_run(each, directory, plugins)]
        with chdir(directory), _without_notices():
            found = {fingerprint(each.parameters): each for each in _sources(allowed)}
        for job in sweep.jobs:
            today = found.get(fingerprint(job.parameters))
            if today is None:
                origins.setdefault(job.source, _GONE if allowed == configs else _NOT_GIVEN)
            elif list(today.inputs.values()) != list(job.inputs.values()):
                origins.setdefault(job.source, _CHANGED if all(today.inputs.values()) else _GONE)
            elif plugins and job.generator_code and today.key != job.source:
                origins.setdefault(job.source, _CHANGED)
            else:
                origins[job.source] = Origin(today.source, directory)
    return origins


def _may_run(config: Mapping[str, Any], directory: Path, plugins: Collection[Path]) -> bool:
    """A study from a stranger must not be able to name code for us to run."""
    named = {group.get("_target_") for group in config.values() if isinstance(group, dict)}
    modules = (target.rpartition(".")[0] for target in named - _CONSTRUCTIONS if target)
    files = (directory / f"{module.replace('.', '/')}.py" for module in modules)
    return all(file.resolve() in plugins for file in files) and not _is_nested(config)


def _is_nested(value: Any, depth: int = 0) -> bool:
    """Whether a generator's own arguments name further code."""
    if isinstance(value, list):
        return any(_is_nested(each, depth) for each in value)
    if not isinstance(value, dict):
        return False
    inner = (_is_nested(each, depth + 1) for each in value.values())
    return (depth > 1 and "_target_" in value) or any(inner)


def _sources(configs: list[Mapping[str, Any]]) -> Iterator[Any]:
    for config in configs:
        try:
            yield from sources_of(typed(dict(config), RunConfig))
        except (InputError, OSError):
            continue


@contextmanager
def _without_notices() -> Iterator[None]:
    """The sweep has already said how its files are read."""
    logging.disable(logging.WARNING)
    try:
        yield
    finally:
        logging.disable(logging.NOTSET)
