"""The options that say which instance a command is about, the same in every command."""

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from mwfs import Instance

_OPTIONS = (
    ("--nodes", str, "PATH", "a table of nodes: id with x, y or with latitude, longitude"),
    ("--channels", int, "N", "the number of channels (default: the file's, else 1)"),
    ("--radius", float, "R", "one interference radius everywhere; metres, with latitudes"),
    ("--radius-factor", float, "C", "each radius is C times its link's length (default: 1.5)"),
    ("--interference", str, "MODE", "bidirectional (the default) or unidirectional"),
    ("--demand", str, "D", "one demand everywhere, such as 0.25, 1/4 or 25%% (default: 1)"),
    ("--link-length", float, "L", "with nodes alone: each pair at most L apart is a request"),
    ("--encoding", str, "NAME", "the code page of text that is not Unicode (default: cp1252)"),
)


def add_input_options(parser: ArgumentParser, with_file: bool = True) -> None:
    """Add FILE, as `arguments.file`, and the options for reading it."""
    if with_file:
        parser.add_argument(
            "file",
            metavar="FILE",
            help="an instance (.json), a table of links or of nodes (.csv, .tsv, .txt, .xlsx), "
            "or a DIMACS graph",
        )
    group = parser.add_argument_group("reading FILE (an option replaces what the file says)")
    for flag, kind, metavar, meaning in _OPTIONS:
        group.add_argument(flag, type=kind, metavar=metavar, help=meaning)
    group.add_argument(
        "--skip-bad-rows", action="store_true", help="leave out faulty rows, and say which"
    )


def read_input(arguments: Namespace) -> "Instance":
    from mwfs.formats import read_instance

    names = [flag[2:].replace("-", "_") for flag, *_ in _OPTIONS] + ["skip_bad_rows"]
    return read_instance(arguments.file, **{name: getattr(arguments, name) for name in names})
