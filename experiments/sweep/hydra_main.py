"""Call a function under Hydra, with mwfs's own configs."""

import logging
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import hydra
from hydra.core.global_hydra import GlobalHydra
from hydra.core.hydra_config import HydraConfig
from hydra.core.singleton import Singleton
from hydra.core.utils import JobRuntime, setup_globals
from hydra.version import VersionBase, setbase
from omegaconf import DictConfig

# Not by an import: beside a Hydra user's script there is often a `conf` of their own.
CONFIGS = Path(__file__).parents[2] / "conf"
_VERSION_BASE = "1.3"


def run_hydra(config_name: str, argv: list[str], task: Callable[[DictConfig], Any]) -> None:
    """`hydra.main` on this command line, with errors raised rather than printed."""
    root = logging.getLogger()
    before = sys.argv, root.handlers[:], root.level
    # Hydra's completion script is installed for each word of this name.
    completes = {"-sc", "--shell-completion"} & set(argv)
    sys.argv = ["mwfs" if completes else f"mwfs {config_name}", *argv]
    try:
        with separate_hydra(), environment(HYDRA_FULL_ERROR="1"):
            hydra.main(str(CONFIGS), config_name, version_base=_VERSION_BASE)(task)()
    finally:
        sys.argv, root.handlers, level = before
        root.setLevel(level)


@contextmanager
def separate_hydra() -> Iterator[None]:
    """Hydra's state is global, and the caller may be a Hydra application too."""
    kinds, states = (GlobalHydra, HydraConfig, JobRuntime, VersionBase), Singleton._instances
    theirs = {kind: states.pop(kind) for kind in kinds if kind in states}
    try:
        setup_globals()
        setbase(_VERSION_BASE)
        JobRuntime().set("name", "mwfs")
        yield
    finally:
        ours = Singleton._instances.items()
        Singleton._instances = {kind: state for kind, state in ours if kind not in kinds} | theirs


@contextmanager
def environment(**values: str) -> Iterator[None]:
    before = {name: os.environ.get(name) for name in values}
    os.environ.update(values)
    try:
        yield
    finally:
        for name, value in before.items():
            os.environ.pop(name) if value is None else os.environ.update({name: value})
