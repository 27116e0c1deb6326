"""`mwfs pack`: a study as an artifact for a referee."""

import logging
from pathlib import Path

from experiments.commands import Parser


def main(argv: list[str]) -> int:
    parser = Parser(
        "pack",
        "Write a study as one archive: its tables, store, instances, schedules and plug-ins, the\n"
        "commands that make it again, and a check.py that needs nothing but Python.\n"
        "It names no path, user or host of this machine.",
        "mwfs pack out --to artifact.zip",
    )
    parser.add_argument("folder", type=Path, metavar="DIR", help="a study's folder")
    parser.add_argument("--to", type=Path, required=True, metavar="FILE.zip", help="the archive")
    parser.add_argument(
        "--not-anonymous", action="store_true", help="pack also files that name your paths"
    )
    options = parser.read(argv)

    from experiments.artifact.packing import pack_study
    from mwfs.formats.decoding.files import check_writable

    check_writable(options.to, (".zip",))
    pack_study(options.folder, options.to, anonymous=not options.not_anonymous)
    logging.getLogger("mwfs").info(f"wrote {options.to}. Unpack it, and run its check.py")
    return 0
