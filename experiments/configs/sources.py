"""From the keys of `run` to what gives the instances, and the columns that describe them."""

import logging
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field, fields, is_dataclass, replace
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from experiments.configs.composing import typed
from experiments.configs.declared_keys import FILE_KEYS
from experiments.configs.run import RunConfig
from experiments.instances import constructions, interference, networks, suites, traffic
from experiments.instances.family import Family
from experiments.instances.files import InstanceFile, list_files
from experiments.instances.generators import OWN_TRAFFIC, GeneratorFunction
from experiments.instances.source import InstanceSource, Reordered
from experiments.instances.targets import Target
from experiments.plugins import code_hash, fingerprints
from experiments.sweep.hydra_main import CONFIGS
from mwfs import InputError, formats
from mwfs.errors import check_choice

_GROUPS: dict[str, Mapping[str, type]] = {
    "network": networks.NETWORKS,
    "interference": interference.INTERFERENCE,
    "demands": traffic.DEMANDS,
    "weights": traffic.WEIGHTS,
}
# The other options of reading are columns only where they are set, so that a stored study is
# found again by the same command.
_ONLY_IF_SET = FILE_KEYS.keys() - {"skip_bad_rows", "encoding"}

_notices = logging.getLogger("mwfs")


@dataclass(frozen=True)
class DescribedSource:
    source: InstanceSource
    parameters: Mapping[str, Any]  # its columns; requests or channels is None if it decides them
    inputs: Mapping[str, str] = field(default_factory=dict)  # by file, a hash of its content
    targets: Sequence[Target] = ()
    definition: str = ""  # what else decides the instances

    @cached_property
    def code(self) -> str:
        """Of the user's functions that make the instances."""
        own = [t for t in self.targets if not t.name.startswith(constructions.__name__)]
        return fingerprints.fingerprint([target.code() for target in own]) if own else ""

    @cached_property
    def code_files(self) -> dict[str, dict[str, str]]:
        found = (target.code_files().items() for target in self.targets)
        return {file: file_hashes(files) for items in found for file, files in items}

    @cached_property
    def key(self) -> str:
        ours = code_hash.of_definitions(*_classes_in(self.source))
        given = [*self.inputs.values(), *(t.code() for t in self.targets), self.definition]
        return fingerprints.fingerprint(self.parameters, given, ours)


def _classes_in(part: object) -> Iterator[type]:
    """Of a source and of its parts, whose methods make the instance."""
    if is_dataclass(part) and not isinstance(part, Target):
        yield type(part)
        for each in fields(part):
            yield from _classes_in(getattr(part, each.name))


def sources_of(config: RunConfig) -> Iterator[DescribedSource]:
    """One for each file of `instances`, and otherwise just one."""
    kinds = {
        "instances": config.instances,
        "generator": config.generator.get("_target_"),
        "suite": config.suite,
    }
    if len(chosen := [key for key, value in kinds.items() if value]) > 1:
        raise InputError(f"{' and '.join(chosen)} each say where instances come from: keep one")
    if not kinds["generator"] and set(config.generator) - {"_target_"}:
        raise InputError("the generator's keys need generator._target_=MODULE.FUNCTION")
    if config.instances:
        found = _files(config)
    else:
        found = [
            (_generator if kinds["generator"] else _suite if config.suite else _family)(config)
        ]
    orders = {"ordering": config.ordering, "orientation": config.orientation}
    columns = {key: name for key, name in orders.items() if name != "default"}
    for each in found:
        reordered = Reordered(each.source, **orders)
        yield replace(each, source=reordered, parameters={**each.parameters, **columns})


def _files(config: RunConfig) -> list[DescribedSource]:
    options = {key: value for key, value in asdict(config.reading).items() if _is_set(value)}
    shared = {
        "requests": None,
        "channels": config.channels,
        "instances": ",".join(config.instances),
    }
    shared |= {f"reading.{key}": value for key, value in options.items()}
    sources = []
    for name, path in list_files(config.instances).items():
        inputs = file_hashes(filter(None, [path, config.reading.nodes]))
        file = InstanceFile(
            path, inputs[os.path.abspath(path)], options | {"channels": config.channels}
        )
        sources.append(DescribedSource(file, shared | {"file": name}, inputs))
    return sources


def _generator(config: RunConfig) -> DescribedSource:
    sizes = {"requests": config.requests, "channels": config.channels}
    given = {key: value for key, value in sizes.items() if value is not None}
    for key in given.keys() & config.generator.keys():
        if given[key] != config.generator[key]:
            raise InputError(f"{key} and generator.{key} have different values: keep one")
    target = Target.of("generator", config.generator)
    source = GeneratorFunction(target, given, asdict(config.fallback))
    passed = source.arguments()
    if (name := target.name.removeprefix(f"{constructions.__name__}.")) != target.name:
        # A construction refuses impossible keys, which is said before any work begins.
        source.instance(0)
    if "requests" in given and "requests" not in (*passed, *config.generator):
        _notices.warning(f"{target.name} takes no `requests`, so that is not used")
    parameters = {
        "requests": passed.get("requests"),
        "channels": passed.get("channels", config.channels),
        **_columns("generator", name, target.keys),
    }
    return DescribedSource(source, parameters, file_hashes(target.inputs()), [target])


def _suite(config: RunConfig) -> DescribedSource:
    kind = str(config.suite).replace("_", " ")
    check_choice("suite", kind, suites.KINDS + suites.SATURATED_KINDS)
    if kind in suites.KINDS:
        family = suites.crowded_family(kind, config.fallback.channels)
    else:
        family = suites.saturated_family(kind)
    family = replace(family, channels=config.channels or family.channels)
    parameters = {"requests": None, "channels": family.channels, "suite": kind}
    return DescribedSource(family, parameters, definition=repr(family))


def _family(config: RunConfig) -> DescribedSource:
    parts = {group: _group(group, getattr(config, group)) for group in _GROUPS}
    sizes = config.requests or config.fallback.requests, config.channels or config.fallback.channels
    parameters: dict[str, Any] = dict(zip(("requests", "channels"), sizes, strict=True))
    targets = [part.target for group, part in parts.items() if hasattr(part, "target")]
    for group, part in parts.items():
        if hasattr(part, "target"):
            parameters |= _columns(group, part.target.name, part.target.keys)
        else:
            keys = {k: v for k, v in asdict(part).items() if k not in _ONLY_IF_SET or _is_set(v)}
            parameters |= _columns(group, getattr(config, group)["name"], keys)
    family = Family(*sizes, **parts)
    if isinstance(family.network, networks.File):
        found = _from_file(family, family.network, parameters, config.channels)
    else:
        found = DescribedSource(family, parameters)
        if targets:
            # A bad value is refused before any work begins.
            family.draw(config.seed_range.start)
    inputs = file_hashes(file for target in targets for file in target.inputs())
    return replace(found, inputs={**found.inputs, **inputs}, targets=targets)


def _from_file(
    family: Family, file: networks.File, parameters: Mapping[str, Any], channels: int | None
) -> DescribedSource:
    """A file's own λ, links, radii, demands and weights take the place of the keys for them."""
    inputs = file_hashes(path for path in (file.nodes, file.links) if path)
    given = _read(tuple(asdict(file).values()), tuple(inputs.values()))
    network, name = given.network, file.links or file.nodes
    if channels and network.channels and channels != network.channels:
        _notices.info(f"channels={channels} replaces the {network.channels} channel(s) of {name}")
    family = replace(
        family, network=given, channels=channels or network.channels or family.channels
    )
    # Too few close nodes, or a radius in the wrong unit, is said before any work begins.
    links, _ = given.draw(family.requests, np.random.default_rng(0))
    with formats.spelling_options(networks.option_as_key):
        formats.notice_extreme_conflicts(family.instance(0), str(name))
        has_own = interference.yields_to_file(family.interference, links, str(name))
    stated = {
        "interference": has_own,
        "demands": network.ticks is not None,
        "weights": network.weights is not None,
    }
    if drawn := [group for group in ("demands", "weights") if not stated[group]]:
        _notices.info(
            f"the network has no {' or '.join(drawn)}: they are drawn for each seed "
            f"({' '.join(f'{group}=unit' for group in drawn)} makes them 1)"
        )
    kept = {key: value for key, value in parameters.items() if not stated.get(key.split(".")[0])}
    if network.radii is not None and isinstance(family.interference, interference.Radii):
        kept = {key: value for key, value in kept.items() if not key.startswith("interference.")}
    kept |= {"requests": len(links.endpoints if links.endpoints is not None else ())}
    kept |= {"channels": family.channels} | {group: "file" for group in stated if stated[group]}
    reading = code_hash.of_definitions(networks.File)
    return DescribedSource(family, kept, inputs, definition=reading)


@cache
def _read(keys: tuple[Any, ...], contents: tuple[str, ...]) -> networks.GivenNetwork:
    """Once for all jobs, and again if the content changes."""
    return networks.File(*keys).read()


def _group(group: str, values: dict[str, Any]) -> Any:
    if "_target_" in values:
        return _own_traffic(group, values)
    name, choices = str(values.get("name")), _GROUPS[group]
    if name not in choices:
        raise InputError(f"{group}.name cannot be {name!r}. Choose from {', '.join(choices)}")
    keys = {key: value for key, value in values.items() if key != "name"}
    return typed(keys, choices[name], f"{group}.")


def _own_traffic(group: str, values: dict[str, Any]) -> Any:
    if group not in OWN_TRAFFIC:
        raise InputError("name your own generator with generator._target_=MODULE.FUNCTION")
    if not values["_target_"]:
        raise InputError(f"{group}=own needs {group}._target_=MODULE.FUNCTION")
    # A config file may add `_target_` to another choice, whose defaults are not the function's.
    file = CONFIGS / group / f"{values.get('name')}.yaml"
    preset = yaml.safe_load(file.read_bytes()).items() if file.is_file() else ()
    keys = {key: value for key, value in values.items() if (key, value) not in preset}
    return OWN_TRAFFIC[group](Target.of(group, keys))


def _columns(group: str, name: str, keys: Mapping[str, Any]) -> dict[str, Any]:
    plain = (bool, int, float, str, type(None))
    cells = {key: value if isinstance(value, plain) else str(value) for key, value in keys.items()}
    return {group: name} | {f"{group}.{key}": value for key, value in cells.items()}


def _is_set(value: object) -> bool:
    return value is not None and value is not False


def file_hashes(paths: Iterable[str | Path]) -> dict[str, str]:
    """A file that cannot be opened has none: its reader says why."""
    hashes = {}
    for path in paths:
        try:
            hashes[os.path.abspath(path)] = fingerprints.of_file(path)
        except OSError:
            hashes[os.path.abspath(path)] = ""
    return hashes


def notice_unused_keys(typed_keys: Iterable[str], columns: Iterable[Mapping[str, Any]]) -> None:
    """Name each typed key about instances that no job uses, as when a file says otherwise."""
    columns = list(columns)

    def uses(job: Mapping[str, Any], key: str) -> bool:
        group = key.partition(".")[0]
        if group == "reading":
            return "instances" in job
        if "generator" in job:
            # Its own keys may refer to any other.
            return True
        if key == "requests":
            return job[key] is not None and not job.get("network.links")
        return key.removesuffix("._target_") in job and (group == "network" or job[group] != "file")

    about_instances = (*_GROUPS, "requests", "reading")
    keys = [key for key in typed_keys if key.partition(".")[0] in about_instances]
    if unused := [key for key in dict.fromkeys(keys) if not any(uses(j, key) for j in columns)]:
        if any(key.startswith("reading.") for key in unused):
            cause = "the keys of `reading` are for instances="
        elif any("instances" in job for job in columns):
            cause = "each file runs as it is, and the keys of `reading` say how it is read"
        else:
            cause = "the file or the suite decides that"
        _notices.warning(f"{', '.join(unused)} not used: {cause}")
