"""`mwfs report --spec`: the named tables and figures of a paper, from one YAML file."""

import codecs
import logging
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self, TypeVar

import pandas as pd
import yaml

from experiments.reports.analysis.runs import Runs
from experiments.reports.folder.named_outputs import Tabulated, check_labels, figure_files
from experiments.reports.folder.writing import Files
from experiments.reports.options import SHARED, FigureOptions, ReportOptions, TableOptions
from experiments.reports.tables.widths import split_notice
from experiments.store.study import Study
from mwfs import InputError
from mwfs.errors import suggestion

FORMAT = "mwfs-report/1"
_SECTIONS = ("tables", "figures")
_NULLS = ("", "null", "~")
_UTF_16_MARKS = (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
# Text copied from a web page has no-break spaces, which YAML takes for letters.
_OTHER_SPACES = re.compile(r"[^\S\t\r\n ]")
_NAME = re.compile(r"[A-Za-z0-9][\w-]{0,99}", re.ASCII)
_Kind = TypeVar("_Kind", bound=ReportOptions)


@dataclass(frozen=True)
class Spec:
    tables: dict[str, TableOptions]
    figures: dict[str, FigureOptions]

    @classmethod
    def read(cls, path: Path, overrides: Mapping[str, Any] | None = None) -> Self:
        """`overrides` are shared options that take the place of the file's own."""
        with _naming(str(path)):
            given = _load(path)
            known = ["format", *_SECTIONS, *SHARED]
            for key in given:
                if key not in known:
                    raise InputError(
                        f"unknown key {key!r}{suggestion(key, known)} "
                        f"Choose from {', '.join(known)}"
                    )
            if given.get("format", FORMAT) != FORMAT:
                raise InputError(f"format must be {FORMAT}, not {given['format']!r:.80}")
            shared = _merged({key: given[key] for key in SHARED if key in given}, overrides or {})
            ReportOptions.parse(shared)
            tables = dict(_entries(given, "tables", TableOptions, shared))
            figures = dict(_entries(given, "figures", FigureOptions, shared))
            names = [name.lower() for name in (*tables, *figures)]
            if not names:
                raise InputError("it names no tables and no figures")
            if twice := [name for name in names if names.count(name) > 1]:
                raise InputError(f"two tables or figures are named {twice[0]}")
        return cls(tables, figures)

    def files(self, source: Study | pd.DataFrame) -> Files:
        """Every table as CSV, Markdown and LaTeX, and every figure with its float."""
        results = source.results if isinstance(source, Study) else source
        files: Files = {}
        for name, table in self.tables.items():
            with _naming(f"table {name}"):
                check_labels(results, table)
                tabulated = Tabulated.of(Runs.of(source, table), table).require_rows(table)
                files |= tabulated.files(name, table)
            if notice := split_notice(tabulated.table, table.width):
                logging.getLogger("mwfs").warning(f"{name}.tex {notice}")
        for name, figure in self.figures.items():
            from experiments.reports.figures.captioned import draw_chart

            with _naming(f"figure {name}"):
                check_labels(results, figure)
                files |= figure_files(
                    name, draw_chart(Runs.of(source, figure), figure), figure, name
                )
        return files


def check_name(name: str) -> None:
    if not _NAME.fullmatch(name):
        raise InputError(f"{name!r:.80} cannot name a file: use letters, digits, _ and -")


@contextmanager
def _naming(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


class _Loader(yaml.BaseLoader):
    """Reads every value as the text that was typed, so that `no` and `010` stay what they are."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        mapping = super().construct_mapping(node, deep)
        keys = [key.value for key, _ in node.value]
        for place, (key, _) in enumerate(node.value):
            if key.value in keys[:place]:
                raise InputError(f"line {key.start_mark.line + 1}: {key.value} is given twice")
        # YAML's merge key, by which an entry starts from another.
        merged = mapping.pop("<<") if isinstance(mapping.get("<<"), dict) else {}
        return merged | mapping


def _load(path: Path) -> dict[str, Any]:
    try:
        data = path.read_bytes()
        text = data.decode("utf-16" if data.startswith(_UTF_16_MARKS) else "utf-8-sig")
        given = yaml.load(_OTHER_SPACES.sub(" ", text), _Loader)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    except yaml.MarkedYAMLError as error:
        line = f"line {error.problem_mark.line + 1}: " if error.problem_mark else ""
        raise InputError(f"{line}this is not YAML: {error.problem}") from None
    except (yaml.YAMLError, UnicodeError, RecursionError):
        raise InputError("this is not YAML in UTF-8 or UTF-16") from None
    if not isinstance(given, dict):
        raise InputError("it must be a mapping with the keys tables, figures or both")
    return given


def _entries(
    given: Mapping[str, Any], section: str, kind: type[_Kind], shared: Mapping[str, Any]
) -> Iterator[tuple[str, _Kind]]:
    entries = given.get(section) or {}
    if not isinstance(entries, dict):
        raise InputError(f"{section} must map each name to its options")
    for name, own in entries.items():
        with _naming(f"{section[:-1]} {name}"):
            check_name(name)
            if not isinstance(own := own or {}, dict):
                raise InputError("its options must be a mapping")
            own = {option: None if value in _NULLS else value for option, value in own.items()}
            label = {"latex_label": f"{section[:3]}:{name}"} if own.get("caption") else {}
            yield name, kind.parse(_merged(shared, label | own))


def _merged(general: Mapping[str, Any], special: Mapping[str, Any]) -> dict[str, Any]:
    """Labels and conditions add to the general ones. Any other option takes their place."""
    merged = dict(general)
    for name, value in special.items():
        is_added = isinstance(value, Mapping) and isinstance(merged.get(name), Mapping)
        merged[name] = {**merged[name], **value} if is_added else value
    return merged
