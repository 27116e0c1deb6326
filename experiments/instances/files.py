"""A set of instance files, named by `instances`."""

import glob
import logging
import os
import re
import shlex
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, make_dataclass
from pathlib import Path
from typing import Any

from experiments.plugins import fingerprints
from mwfs import InputError, Instance, formats
from mwfs.formats.options import OPTIONS, split_options

_MOST_NAMED = 5
_MOST_REPEATS = 3
# What a folder of instances often holds beside them.
_NO_INSTANCE = re.compile(
    r"(readme|licen[cs]e|copying|notice|makefile)(\..*)?"
    r"|.*\.(md|rst|tex|bib|html|pdf|png|jpe?g|svg|py|ipynb|sh|ya?ml|toml|log|parquet)"
    r"|.*\.(sol|lp|mps)(\.(gz|bz2|xz))?|(results|ratios|claims|comparison|progress|atlas)\.csv",
    re.IGNORECASE,
)
_SOLUTION = re.compile(
    rb'(?:\xef\xbb\xbf)?(?:\s*\{\s*"format":\s*"mwfs-solution|request,source,target,channel,)'
)


def _check_reading(reading: Any) -> None:
    """A bad value is refused once, before any file is read."""
    split_options({name: value for name, value in vars(reading).items() if name != "nodes"})


# The keys under `reading`. The number of channels is a key of its own.
Reading: Any = make_dataclass(
    "Reading",
    [("nodes", str | None, None)]
    + [
        (name, each.metadata["type"] | None, each.default)
        for name, each in OPTIONS.items()
        if name != "channels"
    ],
    namespace={"__module__": __name__, "__post_init__": _check_reading},
)

_times_said: Counter[str] = Counter()


@dataclass(frozen=True)
class InstanceFile:
    """One file, read as `mwfs solve` reads it."""

    path: str
    content: str  # its hash when the sweep began
    options: Mapping[str, Any]  # of `read_instance`

    def instance(self, seed: int) -> Instance:
        with formats.spelling_options(_as_key), _without_repeated_notices(self.path):
            instance = formats.read_instance(self.path, **self.options)
        if fingerprints.of_file(self.path) != self.content:
            raise InputError(f"{self.path} changed mid-sweep")
        return instance


@contextmanager
def _without_repeated_notices(path: str) -> Iterator[None]:
    """A hundred files of one kind would each say that they state no demands."""

    def is_shown(record: logging.LogRecord) -> bool:
        text = record.getMessage()
        if path not in text:
            return True
        _times_said[common := text.replace(path, "")] += 1
        if _times_said[common] == _MOST_REPEATS:
            record.msg, record.args = f"{text}. This is not said again of further files", ()
        return _times_said[common] <= _MOST_REPEATS

    notices = logging.getLogger("mwfs")
    notices.addFilter(is_shown)
    try:
        yield
    finally:
        notices.removeFilter(is_shown)


def _as_key(option: str, value: str | None) -> str:
    return f"{'' if option == 'channels' else 'reading.'}{option}={shlex.quote(value or 'true')}"


def list_files(patterns: Iterable[str]) -> dict[str, str]:
    """The path of each file, by its name below the folder that all of them share."""
    paths = {os.path.abspath(path): path for pattern in patterns for path in _matches(pattern)}
    shared = os.path.commonpath([os.path.dirname(path) for path in paths])
    return {Path(whole).relative_to(shared).as_posix(): path for whole, path in paths.items()}


def _matches(pattern: str) -> list[str]:
    path = os.path.expanduser(pattern)
    if os.path.isfile(path):
        return [path]
    is_folder = os.path.isdir(path)
    found = glob.glob(os.path.join(glob.escape(path), "*") if is_folder else path, recursive=True)
    files = [each for each in sorted(found, key=_by_numbers) if not os.path.isdir(each)]
    files = list(filter(_may_be_instance, files))
    skipped = sorted(set(found) - set(files))
    if "**" in path:
        skipped = [each for each in skipped if not os.path.isdir(each)]
    folders = ", where ** in a wildcard would enter folders" * any(map(os.path.isdir, skipped))
    if not files:
        problem = "holds no instance file" if is_folder else "is no folder and matches no instance"
        raise InputError(f"instances={pattern} {problem}{folders}")
    if skipped:
        more = f" and {len(skipped) - _MOST_NAMED:,} more" * (len(skipped) > _MOST_NAMED)
        names = ", ".join(map(os.path.basename, skipped[:_MOST_NAMED]))
        logging.getLogger("mwfs").warning(f"instances={pattern} leaves out {names}{more}{folders}")
    return files


def _may_be_instance(path: str) -> bool:
    """Not by its name, or as a solution that mwfs wrote. The reader judges the rest."""
    if _NO_INSTANCE.fullmatch(os.path.basename(path)):
        return False
    try:
        with open(path, "rb") as file:
            return not _SOLUTION.match(file.read(200))
    except OSError:
        return True


def _by_numbers(path: str) -> list[Any]:
    """So that n2 comes before n10."""
    return [int(part) if i % 2 else part for i, part in enumerate(re.split(r"([0-9]+)", path))]
