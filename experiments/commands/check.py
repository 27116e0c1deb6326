"""`mwfs check`: anyone's solution against an instance."""

from experiments.commands import Parser
from experiments.commands.inputs import add_input_options, read_input


def main(argv: list[str]) -> int:
    parser = Parser(
        "check",
        "Check a solution against an instance, in exact arithmetic.\n"
        "The exit code is 0 if it is valid, and 1, with the first fault, if it is not.",
        "mwfs check links.csv schedule.csv --nodes nodes.csv --channels 3 --radius 250",
    )
    add_input_options(parser)
    parser.add_argument(
        "solution",
        metavar="SOLUTION",
        help="a solution (.json), or a table with the columns request, channel, start and end",
    )
    arguments = parser.read(argv)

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
