"""`mwfs export`: the slot MILP, for any other solver."""

import logging
from pathlib import Path

from experiments.commands import Parser
from experiments.commands.inputs import add_input_options, read_input


def main(argv: list[str]) -> int:
    parser = Parser(
        "export",
        "Write the MILP that slot_cpsat and slot_milp solve. Its optimum is the best schedule in\n"
        "equal time slots, which can fall short of the true optimum.",
        "mwfs export instance.json --to model.lp --slots 20",
    )
    parser.add_argument(
        "--to",
        "-o",
        "--output",
        required=True,
        type=Path,
        metavar="PATH",
        help="the file to write: .lp or .mps",
    )
    parser.add_argument(
        "--slots",
        type=int,
        metavar="T",
        help="the number of slots (default: the demands' common denominator; 120 above 1,000)",
    )
    add_input_options(parser)
    options = parser.read(argv)

    from baselines.slots.time_slots import TimeSlots
    from baselines.slots.writing import SUFFIXES, write_model
    from experiments.execution.waiting import waiting
    from mwfs import Settings
    from mwfs.formats.decoding.files import check_writable
    from mwfs.wording import counted

    slots = Settings(slots=options.slots).slots
    check_writable(options.to, SUFFIXES)
    instance = read_input(options)
    with waiting("laying out the slot model"):
        model = TimeSlots.of(instance, slots)
    with waiting(f"writing {model.variables:,} variables to {options.to}"):
        rows = write_model(model, options.to)
    notices = logging.getLogger("mwfs")
    if not model.is_exact:
        notices.warning(f"demands are rounded up to multiples of 1/{model.slots}")
    sizes = counted(model.slots, "slot"), counted(model.variables, "variable"), counted(rows, "row")
    notices.info(f"wrote {options.to}: {', '.join(sizes)}")
    return 0
