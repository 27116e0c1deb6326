"""`mwfs extract`: one row of a study, as an instance file and a solution file."""

import logging
from pathlib import Path

from experiments.commands import Parser


def main(argv: list[str]) -> int:
    parser = Parser(
        "extract",
        "Write the instance of one row of a study as instance.json, and its solution as\n"
        "solution.json. A row that failed has only the instance.",
        "mwfs extract out r3f09c2 --output case",
    )
    parser.add_argument("folder", type=Path, metavar="DIR", help="a study's folder")
    parser.add_argument("row", metavar="ROW", help="its `row` in results.csv, or how that begins")
    parser.add_argument(
        "-o", "--output", type=Path, metavar="DIR", help="where to write (default: DIR/rows/ROW)"
    )
    options = parser.read(argv)

    from experiments.store.loading import find_row, open_study
    from mwfs import InputError, formats

    study = open_study(options.folder, all_versions=True)
    row = find_row(study, options.row)
    output = options.output or options.folder / "rows" / row["row"]
    if output.exists() and not output.is_dir():
        raise InputError(f"cannot write into {output}: it is not a folder")
    output.mkdir(parents=True, exist_ok=True)
    instance = study.instance(row["instance"])
    formats.write_instance(instance, output / "instance.json")
    print(output / "instance.json")
    if row["status"] == "ok":
        formats.write_solution(instance, study.solution(row["row"]), output / "solution.json")
        print(output / "solution.json")
    else:
        logging.getLogger("mwfs").info(f"there is no solution: {row['status']}: {row['message']}")
    return 0
