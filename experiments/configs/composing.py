"""A Hydra command line, expanded into all of its jobs before any of them starts.

Hydra composes each job just before it runs, and stops at the first error. Here it reads the
command line as usual, and a callback takes over at the moment when it would launch.
"""

import copy
import math
import os
from collections.abc import Iterator
from dataclasses import MISSING, dataclass, fields, is_dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any, Generic, TypeVar, get_origin, get_type_hints

import yaml
from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra._internal.core_plugins.basic_sweeper import BasicSweeper
from hydra._internal.utils import get_args_parser
from hydra.core.global_hydra import GlobalHydra
from hydra.core.hydra_config import HydraConfig
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override, RangeSweep, ValueType
from hydra.errors import HydraException
from hydra.experimental.callback import Callback
from omegaconf import DictConfig, OmegaConf, open_dict
from omegaconf.errors import ConfigKeyError, OmegaConfBaseException

from experiments.configs import declared_keys
from experiments.configs.spelling import (
    did_you_mean,
    explain,
    explain_flag,
    own_config_advice,
    refuse_split_values,
    respelt,
)
from experiments.sweep.hydra_main import CONFIGS, run_hydra
from mwfs import InputError

T = TypeVar("T")

_MOST_JOBS = 100_000


@dataclass(frozen=True)
class Composition(Generic[T]):
    """What a command line asks for."""

    jobs: list[T]
    overrides: list[list[str]]  # of each job
    multirun: bool
    hydra: DictConfig  # Hydra's own node
    arguments: list[str]  # the command line, as Hydra must be given it

    @property
    def labels(self) -> list[list[str]]:
        """Of each job, the overrides that tell it from the others."""
        shared = set.intersection(*map(set, self.overrides))
        return [[override for override in job if override not in shared] for job in self.overrides]

    @property
    def typed_keys(self) -> list[str]:
        """Those on the command line, as against those of a preset."""
        return [word.lstrip("+").partition("=")[0] for word in self.arguments if "=" in word]

    @property
    def launcher(self) -> DictConfig | None:
        """The one that the user chose, if any."""
        is_chosen = self.multirun and not self.hydra.launcher._target_.endswith(".BasicLauncher")
        return self.hydra.launcher if is_chosen else None

    @property
    def folder(self) -> Path | None:
        """Hydra's own output folder, if the user named it."""
        kind = "sweep" if self.multirun else "run"
        is_named = any(o.lstrip("+").startswith(f"hydra.{kind}.dir=") for o in self.arguments)
        return Path(self.hydra[kind].dir) if is_named else None


def compose_jobs(config_name: str, argv: list[str], schema: type[T]) -> Composition[T]:
    """Every job of the command line as a `schema`. A flag such as --help prints and exits."""
    flags, overrides = _split(argv, schema)
    takeover = f"++hydra.callbacks.takeover._target_={__name__}.{_Takeover.__name__}"
    try:
        run_hydra(config_name, [*flags, *overrides, takeover], _refuse_rerun)
    except _Composed as composed:
        if composed.error is None:
            _check_complete(composed.configs[0], schema, config_name)
            jobs = [typed(config, schema) for config in composed.configs]
            multirun = composed.multirun
            return Composition(
                jobs, composed.overrides, multirun, composed.hydra, flags + overrides
            )
        error = composed.error
    except (HydraException, OmegaConfBaseException, ValueError, OSError, yaml.YAMLError) as raised:
        error = raised
    else:
        raise SystemExit(0)
    raise InputError(explain(error, overrides, _keys(schema), config_name))


def typed(values: dict[str, Any], schema: type[T], group: str = "") -> T:
    """The values as a dataclass, or an error that names the key."""
    lists = [name for name, kind in get_type_hints(schema).items() if get_origin(kind) is list]
    values = values | {name: [values[name]] for name in lists if isinstance(values.get(name), str)}
    values |= {name: [] for name in lists if values.get(name, []) is None}
    try:
        made: Any = OmegaConf.to_object(OmegaConf.merge(OmegaConf.structured(schema), values))
    except ConfigKeyError as error:
        known = [field.name for field in fields(schema)]  # type: ignore[arg-type]
        advice = did_you_mean(str(error.key), known) if known else ""
        raise InputError(f"there is no key '{group}{error.key}'. {advice}".strip()) from None
    except OmegaConfBaseException as error:
        raise InputError(f"{group}{error.full_key}: {str(error).splitlines()[0]}") from None
    return made


def _check_complete(values: dict[str, Any], schema: type, config_name: str) -> None:
    required = (f.name for f in fields(schema) if f.default is f.default_factory is MISSING)
    if missing := [name for name in required if name not in values]:
        raise InputError(
            f"the config file lacks {', '.join(missing[:3])}{' and more' * (len(missing) > 3)}. "
            + own_config_advice(config_name)
        )


def _split(argv: list[str], schema: type) -> tuple[list[str], list[str]]:
    """Flags and overrides, which Hydra does not allow to be mixed."""
    parser = get_args_parser()
    parser.prog = "mwfs"
    parsed, unknown = parser.parse_known_intermixed_args(argv)
    if unknown:
        raise InputError(explain_flag(argv[argv.index(unknown[0]) :], _keys(schema)))
    flags = [argument for argument in argv if argument not in parsed.overrides]
    if parsed.config_path:
        # Hydra would look for a relative path beside this file.
        flags += ["--config-path", os.path.abspath(parsed.config_path)]
    if parsed.info == "all" and "all" not in flags:
        flags += ["--info", "all"]
    if parsed.shell_completion:
        return flags, parsed.overrides
    refuse_split_values(parsed.overrides)
    return flags, [respelt(override) for override in parsed.overrides]


def _keys(schema: type) -> dict[str, list[str]]:
    """Every key, with the choices of groups that have it."""
    keys: dict[str, list[str]] = {field.name: [] for field in fields(schema)}
    for name, kind in get_type_hints(schema).items():
        keys |= {f"{name}.{field.name}": [] for field in fields(kind)} if is_dataclass(kind) else {}
    for path in sorted(CONFIGS.glob("*/*.yaml")):
        if (group := path.parent.name) in keys:
            values = yaml.safe_load(path.read_text(encoding="utf-8"))
            # A preset of the whole config has the group's keys under the group's name.
            for key in values.get(group, values):
                keys.setdefault(f"{group}.{key}", []).append(f"{group}={path.stem}")
    keys.pop("network.defaults", None)
    return keys | (declared_keys.group_keys() if "network" in keys else {})


def _refuse_rerun(config: DictConfig) -> None:
    raise InputError("--experimental-rerun is not needed: the same command resumes a study")


@dataclass
class _Composed(BaseException):
    """Not an `Exception`, which Hydra would swallow in a callback."""

    multirun: bool
    hydra: DictConfig
    configs: list[dict[str, Any]]
    overrides: list[list[str]]
    error: Exception | None = None


class _Takeover(Callback):
    def on_run_start(self, config: DictConfig, **kwargs: Any) -> None:
        raise _compose(config, multirun=False)

    def on_multirun_start(self, config: DictConfig, **kwargs: Any) -> None:
        raise _compose(config, multirun=True)


def _compose(master: DictConfig, multirun: bool) -> _Composed:
    composed = _Composed(multirun, master.hydra, [], [])
    try:
        HydraConfig.instance().set_config(master)
        composed.overrides = _expand(master) if multirun else [list(master.hydra.overrides.task)]
        composed.configs = list(_configs(master, composed.overrides))
    except Exception as error:
        composed.error = error
    return composed


def _expand(master: DictConfig) -> list[list[str]]:
    sweeper = master.hydra.sweeper
    if not sweeper._target_.endswith(BasicSweeper.__name__):
        raise InputError("a study is a grid of configurations: use Hydra's basic sweeper")
    given = [f"{key}={values}" for key, values in (sweeper.params or {}).items()]
    parser = OverridesParser.create(GlobalHydra.instance().config_loader())
    overrides = parser.parse_overrides([*given, *master.hydra.overrides.task])
    overrides = parser.parse_overrides([_as_typed(override) for override in overrides])
    count = 1
    for override in {o.key_or_group: o for o in overrides}.values():
        if override.is_discrete_sweep():
            values = zip(override.sweep_string_iterator(), range(_MOST_JOBS + 1), strict=False)
            count *= len(list(values))
    if not 1 <= count <= _MOST_JOBS:
        raise InputError(f"a sweep must have from 1 to {_MOST_JOBS:,} configurations")
    return BasicSweeper.split_arguments(overrides, None)[0]


def _as_typed(override: Override) -> str:
    """Hydra steps through range(0.1, 0.45, 0.1) in binary, and so reaches 0.30000000000000004."""
    sweep = override.value()
    is_glob = override.value_type == ValueType.GLOB_CHOICE_SWEEP
    loader = GlobalHydra.instance().config_loader()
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


def _configs(master: DictConfig, jobs: list[list[str]]) -> Iterator[dict[str, Any]]:
    """Composing takes a tenth of a second, so it is done once for each choice of groups."""
    loader, parser = GlobalHydra.instance().config_loader(), OverridesParser.create()
    groups = set(loader.list_groups("")) - {"hydra"}
    parsed = [parser.parse_overrides(job) for job in jobs]
    choices = [tuple(str(o.input_line) for o in job if o.key_or_group in groups) for job in parsed]
    bases = {chosen: _base(master, chosen) for chosen in dict.fromkeys(choices)}

    def nested(base: DictConfig) -> set[Any]:
        """To Hydra, any folder under --config-dir is a group, also one named like a plain key."""
        return {key for key, node in base.items_ex(resolve=False) if isinstance(node, DictConfig)}

    group_keys = {
        chosen: {f"{group}.{key}" for group in groups & nested(base) for key in base[group]}
        for chosen, base in bases.items()
    }
    all_group_keys = set().union(*group_keys.values())
    resolved = master
    for job, chosen in zip(parsed, choices, strict=True):
        config = copy.deepcopy(bases[chosen])
        # In `demands=light,unit demands.resolution=10`, the last key is for the light jobs.
        skipped = groups | (all_group_keys - group_keys[chosen])
        values = [override for override in job if override.key_or_group not in skipped]
        ConfigLoaderImpl._apply_overrides_to_config(values, config)
        # So that ${now:…} is one moment for all jobs.
        OmegaConf.copy_cache(resolved, config)
        plain: Any = OmegaConf.to_container(config, resolve=True, throw_on_missing=True)
        resolved = config
        raw: Any = OmegaConf.to_container(config)
        # A key that is left at its fallback was not given, so a file may still decide it.
        yield plain | {key: None for key in plain if raw[key] == f"${{fallback.{key}}}"}


def _base(master: DictConfig, choices: tuple[str, ...]) -> DictConfig:
    base = GlobalHydra.instance().config_loader().load_sweep_config(master, list(choices))
    if base.hydra.sweeper.get("params") != master.hydra.sweeper.get("params"):
        raise InputError("a preset that is itself a sweep cannot be swept: run one at a time")
    with open_dict(base):
        del base["hydra"]
    return base
