"""The options that say which instance a command is about, the same in every command."""

from argparse import ArgumentParser, Namespace

from experiments.execution.waiting import waiting
from mwfs import Instance, read_instance
from mwfs.formats.options import OPTIONS


def add_input_options(parser: ArgumentParser, with_file: bool = True) -> None:
    """Add FILE, as `arguments.file`, and the options for reading it."""
    if with_file:
        parser.add_argument(
            "file",
            metavar="FILE",
            help="an instance (.json), a table of links or of nodes (CSV, text, .xlsx), GraphML, "
            "GML, NetJSON, meshviewer, GeoJSON, node-link JSON, TSPLIB, DIMACS, METIS, Matrix "
            "Market or an adjacency matrix; it may be packed with gzip, bzip2 or xz",
        )
    group = parser.add_argument_group("reading FILE (an option replaces what the file says)")
    group.add_argument(
        "--nodes", metavar="PATH", help="positions: a table of id with x, y or latitude, longitude"
    )
    for name, each in OPTIONS.items():
        flag, about = "--" + name.replace("_", "-"), each.metadata
        meaning = about["help"].replace("%", "%%")
        if about["type"] is bool:
            group.add_argument(flag, action="store_true", help=meaning)
        else:
            group.add_argument(flag, type=about["type"], metavar=about["placeholder"], help=meaning)


def read_input(arguments: Namespace) -> Instance:
    """The instance that `arguments.file` and the options describe."""
    options = {name: getattr(arguments, name) for name in OPTIONS}
    with waiting(f"reading {arguments.file} and finding its conflicts"):
        return read_instance(arguments.file, arguments.nodes, **options)
