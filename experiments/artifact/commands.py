"""The commands that make a sweep again, from the keys that its jobs had.

The command as it was typed will not do: it may need the author's config files or cluster.
"""

import shlex
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Any

from omegaconf import OmegaConf

import conf
from experiments.configs.composing import compose_jobs
from experiments.configs.overrides import as_text
from experiments.configs.run import RunConfig

_GROUPS = ("network", "interference", "demands", "weights")
_OF_ONE_RUN = ("output", "recompute", "dry_run")


def commands_of(configs: Iterable[Mapping[str, Any]], output: str) -> list[str]:
    """One command, unless the jobs are no full grid of their keys' values."""
    defaults = _defaults()
    flat = [dict(_flattened(config)) for config in configs]
    usual = [defaults | dict(_group_defaults(keys)) for keys in flat]
    given = {
        k for keys, own in zip(flat, usual, strict=True) for k in keys if keys[k] != own.get(k)
    }
    grids = [
        {_as_key(k, own): (as_text(k, v),) for k, v in keys.items() if k in given - {*_OF_ONE_RUN}}
        for keys, own in zip(flat, usual, strict=True)
    ]
    for key in dict.fromkeys(key for grid in grids for key in grid):
        grids = _merged(grids, key)
    return [
        shlex.join(["mwfs", "run", "-m", *(f"{k}={','.join(v)}" for k, v in grid.items())])
        + f" output={output}"
        for grid in grids
    ]


@cache
def _defaults() -> dict[str, Any]:
    return dict(_flattened(compose_jobs("run", [], RunConfig).jobs[0].as_recorded()))


def _group_defaults(keys: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    # The options of reading a file are off unless they are given.
    yield from ((key, False) for key in keys if key.startswith("network.") and keys[key] is False)
    for group in _GROUPS:
        values = _file_of_choice(group, str(keys.get(f"{group}.name")))
        yield from ((f"{group}.{key}", value) for key, value in values.items() if key != "name")


@cache
def _file_of_choice(group: str, choice: str) -> Any:
    file = Path(conf.__file__).with_name(group) / f"{choice}.yaml"
    is_ours = choice.isidentifier() and file.is_file()
    return OmegaConf.to_container(OmegaConf.load(file)) if is_ours else {}


def _flattened(config: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in config.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def _as_key(key: str, usual: Mapping[str, Any]) -> str:
    group, _, rest = key.partition(".")
    return group if group in _GROUPS and rest == "name" else key if key in usual else f"++{key}"


def _merged(grids: list[dict[str, Any]], key: str) -> list[dict[str, Any]]:
    """Grids that differ in this key alone become one."""
    merged: dict[object, dict[str, Any]] = {}
    for grid in grids:
        others = (key in grid, frozenset(item for item in grid.items() if item[0] != key))
        if key in (first := merged.setdefault(others, dict(grid))):
            first[key] = tuple(dict.fromkeys((*first[key], *grid[key])))
    return list(merged.values())
