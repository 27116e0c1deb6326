"""`mwfs check`: a whole study, or anyone's solution against an instance."""

import argparse
import math
import os
import sys
from pathlib import Path

from experiments.commands import Parser
from experiments.commands.inputs import add_input_options, read_input

_FOR_A_STUDY = ("confirm", "time_limit", "workers", "plugin")


def main(argv: list[str]) -> int:
    parser = _parser()
    # `workers=2`, as `mwfs run` spells it.
    arguments = parser.read([f"--{a}" if a.startswith("workers=") else a for a in argv])
    given = {name for name, value in vars(arguments).items() if value != parser.get_default(name)}
    is_study = arguments.solution is None
    if is_study and Path(arguments.file).is_file():
        parser.error("a SOLUTION must follow an instance file")
    for name in sorted(given - {"file", *_FOR_A_STUDY} if is_study else given & {*_FOR_A_STUDY}):
        other = "an instance file" if is_study else "a study's folder"
        parser.error(f"--{name.replace('_', '-')} is for {other}")
    if arguments.workers is not None and arguments.workers < 1:
        parser.error("--workers must be 1 or more")
    if "time_limit" in given and not (arguments.confirm and 0 < arguments.time_limit < math.inf):
        parser.error("--time-limit takes a positive number of seconds, and needs --confirm")
    return _check_study(arguments) if is_study else _check_solution(arguments)


def _parser() -> Parser:
    parser = Parser(
        "check",
        "Check a study's folder again from its instances and schedules, and name each row that\n"
        "differs. Or check one solution against an instance, in exact arithmetic.\n"
        "The exit code is 1 if anything differs or is invalid.",
        "mwfs check out --confirm\n"
        "  mwfs check links.csv schedule.csv --nodes nodes.csv --channels 3 --radius 250",
    )
    parser.add_argument("file", metavar="DIR|FILE", help="a study, or an instance file")
    parser.add_argument(
        "solution",
        nargs="?",
        metavar="SOLUTION",
        help="a solution (.json), or a table with the columns request, channel, start and end",
    )
    study = parser.add_argument_group("for a study")
    study.add_argument("--confirm", action="store_true", help="prove each optimum again")
    study.add_argument(
        "--time-limit", type=float, metavar="S", help="for one such proof (default: the study's)"
    )
    study.add_argument("--workers", type=int, metavar="N", help="(default: the study's)")
    study.add_argument(
        "--plugin",
        action="append",
        metavar="PATH",
        help="run this plug-in's bounds, or this generator (repeatable)",
    )
    add_input_options(parser, with_file=False)
    return parser


def _check_study(arguments: argparse.Namespace) -> int:
    from experiments.artifact.checking import check_study
    from mwfs.wording import counted, printable

    if arguments.plugin:
        # It may lie in the study's folder, where nothing is to be written.
        sys.dont_write_bytecode, os.environ["PYTHONDONTWRITEBYTECODE"] = True, "1"
    outcome = check_study(
        Path(arguments.file),
        arguments.plugin or (),
        arguments.workers,
        arguments.confirm,
        arguments.time_limit,
    )
    for difference in outcome.differences:
        print(printable(difference))
    for title, counts in (("Checked", outcome.checked), ("Not checked", outcome.unchecked)):
        print(f"{title}:", *(f"{n:>9,}  {what}" for what, n in counts.items() if n), sep="\n")
    found = len(outcome.differences)
    print(
        f"{counted(found, 'difference')} found." if found else "Nothing that was checked differs."
    )
    return int(bool(found))


def _check_solution(arguments: argparse.Namespace) -> int:
    from experiments.execution.waiting import waiting
    from mwfs import check
    from mwfs.formats import read_solution
    from mwfs.formats.tables.input_table import counted
    from mwfs.formats.writing import plain

    instance = read_input(arguments)
    with waiting(f"reading and checking {arguments.solution}"):
        solution = read_solution(instance, arguments.solution, encoding=arguments.encoding)
        check(instance, solution)
    selected = f"{len(solution.selected):,} of {counted(len(instance), 'request')}"
    weight = plain(float(instance.weight_of(solution.selected)))
    print(f"valid: {selected}, weight {weight}, schedule length {solution.schedule.length}")
    if solution.upper_bound is not None:
        print(f"not checked: the upper bound {plain(solution.upper_bound)}, which needs a solver")
    return 0
