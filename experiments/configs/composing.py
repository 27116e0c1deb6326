"""A Hydra command line, expanded into all of its jobs before any of them starts.

Hydra's own application composes each job just before it runs, stops at the first error, and sets up
logging. So its config loader is called directly, and it only answers flags such as --help.
"""

import os
from argparse import Namespace
from dataclasses import MISSING, dataclass, fields, is_dataclass
from typing import Any, Generic, TypeVar, get_origin, get_type_hints

import yaml
from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra._internal.utils import create_config_search_path, get_args_parser
from hydra.core.config_search_path import SearchPathQuery
from hydra.errors import HydraException
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import ConfigKeyError, OmegaConfBaseException

from experiments.configs import declared_keys
from experiments.configs.expansion import Expansion
from experiments.configs.spelling import (
    did_you_mean,
    explain,
    explain_flag,
    own_config_advice,
    refuse_split_values,
    respelt,
    with_own_traffic,
)
from experiments.sweep.hydra_main import CONFIGS, run_hydra, separate_hydra
from mwfs import InputError

T = TypeVar("T")

_FLAGS_THAT_PRINT = ("help", "hydra_help", "cfg", "info", "shell_completion", "resolve")


@dataclass(frozen=True)
class Composition(Generic[T]):
    """What a command line asks for."""

    jobs: list[T]
    overrides: list[list[str]]  # of each job
    launcher: DictConfig | None  # the one that the user chose, if any
    typed_keys: list[str]  # those on the command line, as against those of a preset

    @property
    def labels(self) -> list[list[str]]:
        """Of each job, the overrides that tell it from the others."""
        shared = set.intersection(*map(set, self.overrides))
        return [[o.removeprefix("++") for o in job if o not in shared] for job in self.overrides]


def compose_jobs(config_name: str, argv: list[str], schema: type[T]) -> Composition[T]:
    """Every job of the command line as a `schema`. A flag such as --help prints and exits."""
    options, flags, overrides = _split(argv, schema)
    try:
        if any(getattr(options, flag) for flag in _FLAGS_THAT_PRINT):
            run_hydra(config_name, flags + overrides, lambda config: None)
            raise SystemExit(0)
        with separate_hydra():
            name = options.config_name or config_name
            expansion = Expansion(_loader(options), name, overrides, options.multirun)
            configs, launcher = list(expansion.configs()), expansion.launcher
    except (HydraException, OmegaConfBaseException, ValueError, OSError, yaml.YAMLError) as error:
        raise InputError(explain(error, overrides, _keys(schema), config_name)) from None
    _check_complete(configs[0], schema, config_name)
    typed_keys = [override.lstrip("+").partition("=")[0] for override in overrides]
    jobs = [typed(config, schema) for config in configs]
    return Composition(jobs, expansion.jobs, launcher, typed_keys)


def _loader(options: Namespace) -> ConfigLoaderImpl:
    search_path = create_config_search_path(os.path.abspath(options.config_path or CONFIGS))
    if options.config_dir:
        if not os.path.isdir(folder := os.path.abspath(options.config_dir)):
            raise InputError(f"--config-dir must be a folder, and there is none at {folder}")
        search_path.prepend("command-line", f"file://{folder}", SearchPathQuery(provider="schema"))
    return ConfigLoaderImpl(search_path)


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


def _split(argv: list[str], schema: type) -> tuple[Namespace, list[str], list[str]]:
    """Flags and overrides, which Hydra does not allow to be mixed."""
    parser = get_args_parser()
    parser.prog = "mwfs"
    parsed, unknown = parser.parse_known_intermixed_args(argv)
    if unknown:
        raise InputError(explain_flag(argv[argv.index(unknown[0]) :], _keys(schema)))
    if parsed.experimental_rerun:
        raise InputError("--experimental-rerun is not needed: the same command resumes a study")
    flags = [argument for argument in argv if argument not in parsed.overrides]
    if parsed.config_path:
        # Hydra would look for a relative path beside this file.
        flags += ["--config-path", os.path.abspath(parsed.config_path)]
    if parsed.info == "all" and "all" not in flags:
        flags += ["--info", "all"]
    if parsed.shell_completion:
        return parsed, flags, parsed.overrides
    refuse_split_values(parsed.overrides)
    return parsed, flags, with_own_traffic([respelt(each) for each in parsed.overrides])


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
