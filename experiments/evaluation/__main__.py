"""Run the study's presets, and write its page, tables and figures. The same command resumes it."""

import argparse
import logging
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from experiments.evaluation.parts import Part, parts_of_study
from experiments.execution.notices import show_notices

_MWFS = (sys.executable, "-c", "from experiments.cli import main; raise SystemExit(main())")

_notices = logging.getLogger("mwfs")


def main(argv: list[str]) -> int:
    options = _parser().parse_args(argv)
    show_notices()
    output = options.output or (options.stores / "trial" if options.trial else Path("reports"))
    parts, worst = parts_of_study(options.data, options.trial), 0
    for index, part in enumerate(parts, 1):
        _notices.info(f"part {index} of {len(parts)}: {part.command}")
        code = _run(part, options.stores, options.workers)
        # A violated claim or a failed run is a finding, which the page reports.
        if code > 1:
            return code
        worst = max(worst, code)
    for part in parts:
        _notices.info(f"checking {part.folder(options.stores)}")
        if code := _check(part, options.stores):
            return code

    from experiments.evaluation.document import write_evaluation
    from mwfs import InputError

    try:
        write_evaluation(parts, options.stores, options.data, options.atlas, output, options.trial)
    except (InputError, OSError) as error:
        _notices.error(str(error))
        return 2
    _notices.info(f"wrote {output / 'README.md'}")
    return worst


def _run(part: Part, stores: Path, workers: int) -> int:
    keys = [f"output={part.folder(stores)}", f"workers={workers}", "figures=false"]
    # Each part's tables are in its folder.
    return _exit_code([*_MWFS, *part.arguments, *keys], subprocess.DEVNULL)


def _check(part: Part, stores: Path) -> int:
    """As a referee would: `mwfs check`, and the check.py of the part's artifact."""
    folder = part.folder(stores)
    archive, plugin = f"{folder}.zip", [f"--plugin={part.plugin}"] if part.plugin else []
    with tempfile.TemporaryDirectory() as unpacked:
        commands = (
            [*_MWFS, "check", str(folder), *plugin],
            [*_MWFS, "pack", str(folder), "--to", archive],
            [sys.executable, "-m", "zipfile", "--extract", archive, unpacked],
            [sys.executable, "-I", "-S", str(Path(unpacked, "artifact", "check.py"))],
        )
        return next(filter(None, map(_exit_code, commands)), 0)


def _exit_code(command: Sequence[str], output: int | None = None) -> int:
    with subprocess.Popen(command, stdout=output) as sweep:
        try:
            code = sweep.wait()
        except KeyboardInterrupt:
            # Ctrl-C reaches the sweep too, which stops its workers and keeps what is finished.
            sweep.wait()
            return 130
    # A sweep that a signal ended is unfinished, and must not be published.
    return code if code >= 0 else 128 - code


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "python -m experiments.evaluation", description=__doc__, allow_abbrev=False
    )
    parser.add_argument("--trial", action="store_true", help="a few small instances of each part")
    parser.add_argument("--workers", type=int, default=2, help="processes (default: %(default)s)")
    parser.add_argument(
        "--output", type=Path, help="for the page (default: reports; of a trial, STORES/trial)"
    )
    for flag, default, meaning in (
        ("--stores", "outputs/evaluation", "for the raw results"),
        ("--data", "../shared/data", "the real networks, if they are there"),
        ("--atlas", "reports/atlas/atlas.csv", "the tightness atlas, if it is there"),
    ):
        parser.add_argument(
            flag, type=Path, default=default, help=f"{meaning} (default: {default})"
        )
    return parser


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        _notices.error("interrupted")
        sys.exit(130)
