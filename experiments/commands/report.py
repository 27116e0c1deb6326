"""`mwfs report`: tables, figures and the page, from stored results."""

import argparse
import logging
from pathlib import Path
from typing import TYPE_CHECKING, Any

from experiments.commands import Parser

if TYPE_CHECKING:
    from experiments.reports.options import ReportOptions
    from experiments.reports.spec import Spec
    from experiments.store.study import Study

_VALUES = (
    "mean, geomean, median, worst, ci, optimal, proven, confirmed, instances, networks, mu, bound, "
    "section_6, used, weight, seconds, run_sd, best_of_K, failures, cut_short, empty or extras.NAME"
)
_SHARED = (
    ("--algorithms", "A,…", "keep these algorithms, in this order"),
    ("--where", "KEY=VALUE", "keep the rows with this value, or one of a list; may be repeated"),
    ("--label", "NAME=TEXT", "rename an algorithm, a key or a KEY:VALUE; may be repeated"),
    ("--math-label", "NAME=TEXT", "the same, with LaTeX maths between dollar signs"),
    ("--bins", "N", "the most groups of conflicts, mean_degree, heavy_share or mu (default: 6)"),
)
_TABLE = (
    ("--rows", "KEY,…", "keys down the side (default: those swept, then algorithm)"),
    ("--columns", "KEY,…", "keys, or algorithm, across the top"),
    ("--value", "NAME,…", f"{_VALUES}. Two in one cell: mean+-ci, mean+-sd, 'mean(worst)'"),
    ("--digits", "N", "decimal places of a ratio (default: 3)"),
    ("--baseline", "A", "mark the entries that are better or worse than those of A or 'A(k=1)'"),
    ("--width", "WIDTH", "column, page or inches; a wider table is split (default: 4.75)"),
    ("--caption", "TEXT", "make ratios.tex a float with this caption"),
    ("--latex-label", "LABEL", "for \\ref to that float"),
)
_FIGURE = (
    ("--kind", "KIND", "draw one figure: progress, scatter, profile, ranges, bound_used, …"),
    ("--x", "KEY", "draw one figure, with this key along its horizontal axis"),
    ("--y", "NAME", "the value to draw (default: mean)"),
    ("--series", "KEY,…", "a line for each value of these (default: algorithm)"),
    ("--panels", "KEY,…", "a panel for each value of these, or none (default: scope)"),
    ("--size", "SIZE", "column, page, or inches such as 3.4x2.2 (default: column)"),
    ("--log", "AXES", "x, y, x,y or none (default: as suits the data)"),
    ("--format", "NAME,…", "pdf, png, svg or eps (default: pdf,png)"),
    ("--figure", "NAME", "the name of its files in figures/ (default: custom)"),
)
_MAPPINGS = {"where": "where", "label": "labels", "math_label": "math_labels"}

_notices = logging.getLogger("mwfs")


def main(argv: list[str]) -> int:
    parser = _parser()
    arguments = parser.read(argv)
    shared, table, figure = (_given(parser, arguments, f) for f in (_SHARED, _TABLE, _FIGURE))
    table |= {name: on for name in ("bold", "notes") if (on := vars(arguments)[name]) is not None}
    if arguments.spec and (clashes := [*table, *figure]):
        parser.error(f"with --spec, {clashes[0]} belongs in the file, under its table or figure")
    if not figure.keys() & {"x", "kind"} and (clashes := [n for n in figure if n != "format"]):
        parser.error(f"--{clashes[0]} describes a figure, which needs --x KEY or --kind KIND")

    from experiments.reports.spec import Spec
    from experiments.store.loading import open_study

    spec = arguments.spec and Spec.read(arguments.spec, shared)
    study = open_study(*arguments.folders, all_versions=arguments.all_versions)
    if spec:
        _write_spec(study, spec, arguments)
    else:
        _write_report(study, arguments, shared, table, figure)
    return int(bool(study.wrong_bounds))


def _write_report(
    study: "Study",
    arguments: argparse.Namespace,
    shared: dict[str, Any],
    table: dict[str, Any],
    figure: dict[str, Any],
) -> None:
    from rich.console import Console

    from experiments.execution.waiting import waiting
    from experiments.reports import print_summary, publish
    from experiments.reports.options import FigureOptions, TableOptions
    from experiments.reports.spec import check_name
    from experiments.store.orphans import keep_orphaned_tables

    output = _destination(arguments.folders, arguments.output)
    options = TableOptions.parse(shared | table)
    check_name(name := figure.pop("figure", "custom"))
    is_custom = bool(figure.keys() & {"x", "kind"})
    defaults = {"notes": options.notes} | ({} if is_custom else {"x": "requests"})
    drawn = FigureOptions.parse(defaults | shared | figure)
    custom = {name: drawn} if is_custom else {}
    keep_orphaned_tables(output, study.store)
    is_standard = not (custom or arguments.no_figures)
    with waiting("writing the report"):
        publish(study, output, options, figures=is_standard, formats=drawn.format, custom=custom)
    if table or not custom:
        print_summary(study, Console(), options)
    else:
        _say_caveats(study, drawn)
    if custom:
        _notices.info("wrote %s", output / "figures" / f"{name}.{drawn.format[0]}")
    _notices.info("wrote %s", output / "report.html")


def _write_spec(study: "Study", spec: "Spec", arguments: argparse.Namespace) -> None:
    from experiments.reports.folder.writing import RECORD, replace_files
    from experiments.store.index import FOLDER
    from mwfs import InputError
    from mwfs.wording import listing

    stem = arguments.spec.stem
    output = arguments.output or _destination(arguments.folders, None) / stem
    _require_folder(output)
    if (output / FOLDER).is_dir() or output.name == FOLDER:
        raise InputError(f"{output} holds a study's own files: choose another --output")
    if arguments.no_figures and spec.figures:
        raise InputError("--spec remakes all that the file names: leave out --no-figures")
    replace_files(output, spec.files(study), record=f"{RECORD}-{stem}")
    _say_caveats(study, *spec.tables.values(), *spec.figures.values())
    _notices.info("wrote %s into %s", listing([*spec.tables, *spec.figures]), output)


def _say_caveats(study: "Study", *outputs: "ReportOptions") -> None:
    """For outputs that the terminal does not show."""
    from experiments.reports.analysis.caveats import caveats
    from experiments.reports.analysis.runs import Runs

    said = (caveats(Runs.of(study, options), options.shown_as) for options in outputs)
    for sentence in dict.fromkeys(sentence for each in said for sentence in each):
        _notices.warning(sentence)


def _parser() -> Parser:
    parser = Parser(
        "report",
        "Rebuild the tables, the figures and report.html from stored results, solving nothing.\n"
        "Several studies are merged, and what they share is counted once.",
        "mwfs report out --algorithms greedy,improved --columns requests --value mean+-ci --bold",
    )
    parser.add_argument("folders", nargs="+", type=Path, metavar="DIR", help="a study's folder")
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        metavar="DIR",
        help="where to write (default: the study's own folder; for several, outputs/merged-…)",
    )
    parser.add_argument(
        "--spec", type=Path, metavar="FILE", help="make the tables and figures that this YAML names"
    )
    parser.add_argument(
        "--no-figures", action="store_true", help="draw nothing; figures that still match stay"
    )
    parser.add_argument(
        "--all-versions", action="store_true", help="also show rows that edited code has replaced"
    )
    groups = {}
    for title, flags in (("what is shown", _SHARED), ("table", _TABLE), ("figure", _FIGURE)):
        groups[title] = parser.add_argument_group(title)
        for flag, metavar, meaning in flags:
            groups[title].add_argument(flag, action="append", metavar=metavar, help=meaning)
    groups["table"].add_argument(
        "--bold", action="store_true", default=None, help="set the best algorithm's entry in bold"
    )
    groups["table"].add_argument(
        "--notes", action=argparse.BooleanOptionalAction, help="print all notes under it, or none"
    )
    return parser


def _given(
    parser: Parser, arguments: argparse.Namespace, flags: tuple[tuple[str, str, str], ...]
) -> dict[str, Any]:
    """The options that were given with these flags, under their names in YAML and Python."""
    given: dict[str, Any] = {}
    for flag, metavar, _ in flags:
        name = flag.removeprefix("--").replace("-", "_")
        if not (texts := vars(arguments)[name]):
            continue
        if name not in _MAPPINGS:
            given[name] = ",".join(texts) if metavar.endswith("…") or name == "log" else texts[-1]
            continue
        pairs = given[_MAPPINGS[name]] = {}
        for text in texts:
            key, equals, value = text.partition("=")
            if not (key and equals):
                parser.error(f"{flag} takes {metavar}, not {text!r}")
            pairs[key] = [*pairs.get(key, []), value] if name == "where" else value
    return given


def _destination(folders: list[Path], output: Path | None) -> Path:
    """A study's folder only ever holds the tables of that study."""
    from experiments.store.index import FOLDER
    from mwfs import InputError

    studies = list(dict.fromkeys(folder.resolve() for folder in folders))
    if output is None:
        names = "-".join(study.name for study in studies)[:100]
        output = folders[0] if len(studies) == 1 else Path("outputs", f"merged-{names}")
    _require_folder(output)
    if (output / FOLDER).is_dir() and studies != [output.resolve()]:
        raise InputError(
            f"{output} holds a study, whose own tables would be replaced: choose another --output"
        )
    return output


def _require_folder(output: Path) -> None:
    from mwfs import InputError

    if output.exists() and not output.is_dir():
        raise InputError(f"cannot write the report into {output}: it is not a folder")
