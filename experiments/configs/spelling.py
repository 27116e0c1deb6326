"""Hydra's override grammar, made forgiving: paths get quoted, and errors show the spelling."""

import difflib
import re
import shlex
from collections.abc import Iterable, Mapping
from itertools import pairwise
from pathlib import Path

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Quote, QuotedString
from hydra.errors import HydraException
from omegaconf import ListConfig

from mwfs import InputError

LISTS = ("algorithms", "plugins", "recompute", "instances")
_FOLDERS = ("output", "hydra.run.dir", "hydra.sweep.dir")
_FILES = ("network.nodes", "network.links", "instances", "reading.nodes", "start")


def quoted(text: str) -> str:
    return QuotedString(text, Quote.single).with_quotes()


def respelt(override: str) -> str:
    """The override as Hydra must be given it. A path may hold commas, brackets and any letter."""
    key, equals, value = override.partition("=")
    name = key.lstrip("+")
    if not equals and not key.startswith("~"):
        raise InputError(f"{override!r} is not of the form KEY=VALUE")
    is_bare_path = name in _FOLDERS + _FILES and value[:1] not in "'\"" and value != "null"
    if is_bare_path and (name in _FOLDERS or Path(value).exists() or not _parses(override)):
        return f"{key}={quoted(value)}"
    if _parses(override):
        return override
    if name == "plugins" and not set(value) & set("'\""):
        return f"{key}=[{','.join(quoted(path) for path in value.strip('[]').split(','))}]"
    raise InputError(
        f"Hydra cannot read {override!r}. If the value is plain text, quote it twice: "
        + shlex.quote(f'{key}="{value}"')
    )


def swept(key: str, values: object) -> str:
    """An entry of `hydra.sweeper.params`. A YAML list is swept, unless the key can hold a list."""
    holds_list = key in LISTS or re.match(r"\+*generator\.|\++(demands|weights)\.", key)
    if isinstance(values, ListConfig) and not holds_list:
        values = ",".join("null" if value is None else str(value) for value in values)
    return f"{key}={values}"


def with_own_traffic(overrides: list[str]) -> list[str]:
    """`demands._target_` alone chooses `demands=own`, and its keys need no plus sign."""
    for group in ("demands", "weights"):
        keys = [override.lstrip("+").partition("=")[0] for override in overrides]
        if f"{group}._target_" in keys and group not in keys:
            forced = (re.sub(rf"^\+*(?={group}\.)", "++", override) for override in overrides)
            overrides = [f"{group}=own", *forced]
    return overrides


def refuse_split_values(overrides: list[str]) -> None:
    """The shell cuts `channels=1, 2` in two."""
    for first, second in pairwise(overrides):
        if "=" in first and "=" not in second and (first.endswith(",") or second.startswith(",")):
            key = first.partition("=")[0]
            raise InputError(f"a space cuts {key}= short: write its values with commas alone")


def explain_flag(arguments: list[str], keys: Iterable[str]) -> str:
    """Advice on arguments that begin with a flag that Hydra lacks, such as `--channels 3`."""
    flag, _, value = arguments[0].partition("=")
    if not value and arguments[1:] and not re.search("^-|=", arguments[1]):
        value = arguments[1]
    name = "output" if flag == "-o" else flag.lstrip("-").replace("-", "_")
    close = difflib.get_close_matches(name, list(keys), n=1, cutoff=0.8)
    advice = f", as in {shlex.quote(f'{close[0]}={value}')}" if close and value else ""
    return f"there is no option {flag}: this command takes KEY=VALUE{advice}"


def _parses(override: str) -> bool:
    try:
        OverridesParser.create().parse_overrides([override])
    except HydraException:
        return False
    return True


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    choices = list(choices)
    close = difflib.get_close_matches(word, choices, n=1)
    return f"Did you mean {close[0]}?" if close else f"Choose from {', '.join(choices)}"


def own_config_advice(config_name: str) -> str:
    return (
        f"Begin a config file of your own with the line `defaults: [{config_name}, _self_]`, and "
        f"name it as in `mwfs {config_name} --config-dir FOLDER --config-name NAME`"
    )


def explain(
    error: Exception, overrides: list[str], keys: Mapping[str, list[str]], config_name: str
) -> str:
    """One of Hydra's errors, as advice on this command line."""
    text = str(error).strip()
    if found := re.match(r"Ambiguous value for argument '(.*)'", text):
        key, _, value = found[1].partition("=")
        if key in LISTS and key != "instances":
            return f"{found[1]} is a list: write {shlex.quote(f'{key}=[{value}]')}"
        return (
            f"{found[1]} has several values: add -m to sweep them, as in "
            f"mwfs {config_name} -m {shlex.join(overrides)}"
        )
    if found := re.match(r"Could not override '([^']*)'", text):
        if found[1].startswith("generator."):
            return f"a generator's own keys take a plus sign: +{found[1]}=…"
        if found[1].startswith("params."):
            return f"a parameter takes a plus sign: +{found[1]}=…"
        if "No match in the defaults list" in text and found[1] in keys:
            return (
                f"Hydra takes the folder {found[1]} beside your config file for a group of "
                "configs: keep config files in a folder of their own"
            )
        if found[1] in keys and not keys[found[1]]:
            return f"the config file lacks {found[1]}. {own_config_advice(config_name)}"
        if found[1] in keys:
            return f"{found[1]} is a key of {' or '.join(keys[found[1]])}, which is not chosen"
        return f"there is no key {found[1]!r}. {did_you_mean(found[1], keys)}"
    if re.search(f"Cannot find primary config|Could not load '{config_name}'", text):
        return f"{text.splitlines()[0].split('. ')[0]}. {own_config_advice(config_name)}"
    if found := re.search(
        r"Could not find '(.*)/(.*)'\s+Available options in .*:\n((?:\t.*\n?)+)", text
    ):
        group, choice, options = found.groups()
        if group == "hydra/launcher" and choice.startswith(("ray", "submitit")):
            extra = "ray" if choice.startswith("ray") else "slurm"
            return f"the launcher {choice} is not installed: install mwfs with its [{extra}] extra"
        return f"{group} cannot be {choice!r}. Choose from {', '.join(options.split())}"
    cause = f": {str(error.__cause__).splitlines()[0]}" if str(error.__cause__ or "") else ""
    return " ".join(text.split("\n\n")[0].split()) + cause
