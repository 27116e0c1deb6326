"""Expand overrides into the config of each job, with the values that Hydra would give it."""

import copy
import math
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra._internal.core_plugins.basic_sweeper import BasicSweeper
from hydra.core.hydra_config import HydraConfig
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override, RangeSweep, ValueType
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf, open_dict

from experiments.configs.spelling import swept
from mwfs import InputError

_MOST_JOBS = 100_000


class Expansion:
    def __init__(
        self, loader: ConfigLoaderImpl, config_name: str, overrides: list[str], multirun: bool
    ) -> None:
        self._loader, self._parser = loader, OverridesParser.create(loader)
        self._groups = set(loader.list_groups("")) - {"hydra"}
        parsed = self._parser.parse_overrides(overrides)
        # A group's key may belong to a choice that only some jobs make.
        shared = [str(o.input_line) for o in parsed if not self._group_of(o.key_or_group)]
        self._master = loader.load_configuration(config_name, shared, RunMode.MULTIRUN)
        HydraConfig.instance().set_config(self._master)
        self._multirun = multirun or self._master.hydra.mode is RunMode.MULTIRUN
        self._kind = "sweep" if self._multirun else "run"
        self._is_folder_named = any(o.key_or_group == f"hydra.{self._kind}.dir" for o in parsed)
        own = [str(o.input_line) for o in parsed if not o.is_hydra_override()]
        if not self._multirun:
            loader.validate_sweep_overrides_legal(parsed, RunMode.RUN, from_shell=True)
        self.jobs = self._grid(own) if self._multirun else [own]

    def _group_of(self, key: str) -> str | None:
        group, dot, _ = key.partition(".")
        return group if dot and group in self._groups else None

    @property
    def launcher(self) -> DictConfig | None:
        launcher = self._master.hydra.launcher
        is_chosen = self._multirun and not launcher._target_.endswith(".BasicLauncher")
        return launcher if is_chosen else None

    def _grid(self, lines: list[str]) -> list[list[str]]:
        sweeper = self._master.hydra.sweeper
        if not sweeper._target_.endswith(BasicSweeper.__name__):
            raise InputError("a study is a grid of configurations: use Hydra's basic sweeper")
        given = [swept(key, values) for key, values in (sweeper.params or {}).items()]
        overrides = self._parser.parse_overrides([*given, *lines])
        overrides = self._parser.parse_overrides([_as_typed(o, self._loader) for o in overrides])
        count = 1
        for override in {o.key_or_group: o for o in overrides}.values():
            if override.is_discrete_sweep():
                values = zip(override.sweep_string_iterator(), range(_MOST_JOBS + 1), strict=False)
                count *= len(list(values))
        if not 1 <= count <= _MOST_JOBS:
            raise InputError(f"a sweep must have from 1 to {_MOST_JOBS:,} configurations")
        return BasicSweeper.split_arguments(overrides, None)[0]

    def configs(self) -> Iterator[dict[str, Any]]:
        """Composing takes a tenth of a second, so it is done once for each choice of groups."""
        jobs = [self._parser.parse_overrides(job) for job in self.jobs]
        choices = [
            tuple(str(o.input_line) for o in job if o.key_or_group in self._groups) for job in jobs
        ]
        bases = {chosen: self._compose(list(chosen)) for chosen in dict.fromkeys(choices)}
        owned = {chosen: self._group_keys(base, jobs[0]) for chosen, base in bases.items()}
        of_any_choice = set().union(*owned.values())
        resolved = self._master
        for number, (job, chosen) in enumerate(zip(jobs, choices, strict=True)):
            # In `demands=light,unit demands.resolution=10`, the last key is for the light jobs.
            skipped = self._groups | (of_any_choice - owned[chosen])
            values = [override for override in job if override.key_or_group not in skipped]
            config = copy.deepcopy(bases[chosen])
            ConfigLoaderImpl._apply_overrides_to_config(values, config)
            # So that ${now:…} is one moment for all jobs.
            OmegaConf.copy_cache(resolved, config)
            raw: Any = OmegaConf.to_container(config)
            if self._is_folder_named or "${hydra:" in str(raw):
                self._compose([*chosen, *(str(o.input_line) for o in values)], number)
            plain: Any = OmegaConf.to_container(config, resolve=True, throw_on_missing=True)
            if self._is_folder_named and plain.get("output") is None:
                plain["output"] = getattr(HydraConfig.get(), self._kind).dir
            resolved = config
            # A key that is left at its fallback was not given, so a file may still decide it.
            yield plain | {key: None for key in plain if raw[key] == f"${{fallback.{key}}}"}

    def _group_keys(self, base: DictConfig, job: list[Override]) -> set[str]:
        """Those that these choices have. A function named by `_target_` has all that are added."""
        # To Hydra, any folder under --config-dir is a group, also one named like a plain key.
        nested = {key for key, node in base.items_ex(resolve=False) if isinstance(node, DictConfig)}
        keys = {f"{group}.{key}" for group in self._groups & nested for key in base[group]}
        added = (o.key_or_group for o in job if o.is_add() or o.is_force_add())
        return keys | {key for key in added if f"{self._group_of(key)}._target_" in keys}

    def _compose(self, overrides: list[str], number: int = 0) -> DictConfig:
        """The config without Hydra's node, which `${hydra:…}` refers to from now on."""
        config = self._loader.load_sweep_config(self._master, overrides)
        if config.hydra.sweeper.get("params") != self._master.hydra.sweeper.get("params"):
            raise InputError("a preset that is itself a sweep cannot be swept: run one at a time")
        config.hydra.job.id = config.hydra.job.num = number
        HydraConfig.instance().set_config(config)
        with open_dict(config := copy.copy(config)):
            del config["hydra"]
        return config


def _as_typed(override: Override, loader: ConfigLoaderImpl) -> str:
    """Hydra steps through range(0.1, 0.45, 0.1) in binary, and so reaches 0.30000000000000004."""
    sweep = override.value()
    is_glob = override.value_type == ValueType.GLOB_CHOICE_SWEEP
    if is_glob and not loader.get_group_options(override.key_or_group):
        raise InputError(
            f"glob() chooses among a group's options, and {override.key_or_group} is no group. "
            "To run every file that a wildcard matches, write 'instances=FOLDER/*.json'"
        )
    if not isinstance(sweep, RangeSweep):
        return str(override.input_line)
    ends: Any = sweep.start, sweep.stop, sweep.step
    if not all(map(math.isfinite, ends)) or not sweep.step:
        raise InputError(f"{override.input_line} needs finite ends, and a step that is not 0")
    start, stop, step = (Decimal(str(end)) for end in ends)
    count = math.ceil((stop - start) / step)
    if all(isinstance(end, int) for end in ends) or not 1 <= count <= _MOST_JOBS:
        return str(override.input_line)
    values = ",".join(repr(float(start + i * step)) for i in range(count))
    return f"{str(override.input_line).partition('=')[0]}={values}"
