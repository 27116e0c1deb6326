"""`mwfs solve`: one instance, one algorithm."""

import logging
import os
import sys
from argparse import Namespace
from dataclasses import replace
from itertools import islice

from experiments.commands import Parser
from experiments.commands.inputs import add_input_options, read_input
from experiments.commands.settings import add_setting_options, given_settings, with_given_parameters
from experiments.execution.waiting import waiting
from mwfs import Algorithm, InputError, Instance, Settings, Solution, formats
from mwfs.wording import aligned

PLOT_SUFFIXES = (".png", ".pdf", ".svg", ".eps", ".jpg", ".jpeg")
_ROWS_SHOWN = 40

notices = logging.getLogger("mwfs")


def main(argv: list[str]) -> int:
    arguments = _parser().read(argv)

    from experiments.execution.failures import Failed
    from experiments.execution.runs import PluginRunner
    from experiments.execution.streams import printing_to_stderr
    from experiments.plugins.catalogue import find_algorithm
    from mwfs.formats.writing import SOLUTION_SUFFIXES

    given, plugins = given_settings(arguments), arguments.plugin or ()
    settings = Settings(**given)
    check_destination(arguments.output, SOLUTION_SUFFIXES, arguments)
    check_destination(arguments.plot, PLOT_SUFFIXES, arguments)
    with printing_to_stderr(), PluginRunner(plugins) as runner:
        algorithm = find_algorithm(arguments.algorithm or "exact", plugins)
        if plugins and not arguments.algorithm:
            notices.warning("this runs exact: choose a plug-in's algorithm with -a NAME")
        (algorithm,) = with_given_parameters([algorithm], arguments)
        instance = read_input(arguments)
        try:
            with waiting(
                f"running {algorithm.name}, with a time limit of {settings.time_limit:g} s"
            ):
                solution = runner.run(algorithm, instance, settings).solution
        except Failed as failure:
            notices.error(failure.of_algorithm(algorithm.name))
            return 1
        is_contradicted = False
        if arguments.confirm:
            solution, is_contradicted = _confirmed(instance, solution, settings)
    used = {"time_limit", *algorithm.reads, *["seed"] * solution.used_global_random}
    for name in sorted(given.keys() - used):
        notices.warning(f"{algorithm.name} does not use --{name}")
    _notice_gaps(instance, solution, algorithm, settings)
    # The files come first: a reader such as `head` may close standard output.
    try:
        _save(instance, solution, arguments)
    finally:
        report = formats.solution_to_json if arguments.json else _summary
        print(report(instance, solution), end="", flush=True)
    return int(is_contradicted)


def _parser() -> Parser:
    parser = Parser(
        "solve",
        "Solve one instance with one algorithm. The schedule is checked before it is shown.",
        "mwfs solve links.csv --nodes nodes.csv --channels 3 --radius 250 --output schedule.csv",
    )
    parser.add_argument(
        "-a",
        "--algorithm",
        metavar="NAME",
        help="exact (the default), improved, greedy, knapsack, slot_cpsat, slot_milp, "
        "{light,heavy,general}_{ordering,orientation}, or a plug-in's",
    )
    add_setting_options(parser)
    parser.add_argument(
        "--confirm", action="store_true", help="prove the optimum a second time, by other code"
    )
    parser.add_argument("--json", action="store_true", help="print the solution file, and no more")
    parser.add_argument("-o", "--output", metavar="PATH", help="save the solution: .json or .csv")
    parser.add_argument("--plot", metavar="PATH", help="draw the solution: .png, .pdf or .svg")
    add_input_options(parser)
    return parser


def check_destination(path: str | None, suffixes: tuple[str, ...], arguments: Namespace) -> None:
    from mwfs.formats.decoding.files import check_writable

    if path is None:
        return
    check_writable(path, suffixes)
    inputs = [each for each in (arguments.file, arguments.nodes) if each and os.path.exists(each)]
    if os.path.exists(path) and any(os.path.samefile(path, given) for given in inputs):
        raise InputError(f"cannot write {path}: it is an input, and would be lost")


def _confirmed(instance: Instance, solution: Solution, settings: Settings) -> tuple[Solution, bool]:
    """The solution after its second proof, and whether that contradicts the first."""
    from baselines.confirmation import Outcome
    from experiments.execution.confirmation import confirm_optimum

    with waiting("proving the optimum a second time"):
        second = confirm_optimum(instance, solution, settings, settings.time_limit)
    if second.outcome == Outcome.CONFIRMED:
        solvers = f", with {' and '.join(second.solvers)}" if second.solvers else ""
        notices.info(f"the optimum was proven a second time in {second.seconds:.3g} s{solvers}")
        return replace(solution, confirmed=True), False
    if second.outcome == Outcome.UNDECIDED:
        notices.warning(f"the optimum is not confirmed: {second.reason}")
        return replace(solution, confirmed=False), False
    saved = f"contradicted-{instance.digest}.json"
    notices.error(f"the second proof contradicts the first: {second.reason}")
    try:
        formats.write_instance(instance, saved)
        notices.error(f"the bound is dropped, and the instance is saved as {saved}")
    except (OSError, InputError) as error:
        notices.error(f"the bound is dropped, but the instance could not be saved: {error}")
    return replace(solution, upper_bound=None, proof=(), confirmed=False), True


def _notice_gaps(
    instance: Instance, solution: Solution, algorithm: Algorithm, settings: Settings
) -> None:
    if (inside := len(instance.members(algorithm.scope))) < len(instance):
        notices.warning(
            f"{algorithm.name} takes the {algorithm.scope} requests alone: "
            f"{inside:,} of {len(instance):,}"
        )
    if algorithm.name == "exact" and solution.status != "optimal":
        notices.warning(f"the optimum was not proven within --time-limit {settings.time_limit:g}")
    elif algorithm.is_built_in and solution.cut_short:
        notices.warning(
            f"{algorithm.name} did not finish within --time-limit {settings.time_limit:g}: "
            "this is its best so far, and another run may differ"
        )


def _save(instance: Instance, solution: Solution, arguments: Namespace) -> None:
    if arguments.output:
        formats.write_solution(instance, solution, arguments.output)
        notices.info(f"wrote {arguments.output}")
    if arguments.plot:
        from experiments.reports.figures.solution import save_solution_figure

        with waiting("drawing the figure"):
            save_solution_figure(instance, solution, arguments.plot)
        notices.info(f"wrote {arguments.plot}")


def _summary(instance: Instance, solution: Solution) -> str:
    from mwfs.formats.tables.input_table import counted
    from mwfs.formats.writing import plain, schedule_columns

    bound, scope = solution.upper_bound, "" if solution.scope == "all" else f"{solution.scope} "
    pairs = counted(len(instance.conflicts.indices) // 2, "conflict")
    sizes = counted(len(instance), "request"), pairs, counted(instance.channels, "channel")
    among = counted(len(instance.members(solution.scope)), f"{scope}request")
    facts = [
        ["instance", ", ".join(sizes)],
        ["algorithm", f"{solution.algorithm}, {solution.seconds:.3g} s"],
        ["status", str(solution.status)],
        ["weight", str(plain(solution.weight))],
        ["upper bound", "none" if bound is None else str(plain(bound))],
        ["selected", f"{len(solution.selected):,} of {among}"],
    ]
    if solution.proof:
        facts.insert(-1, ["bound rests on", ", ".join(solution.proof)])
    if solution.confirmed is not None:
        facts.insert(-1, ["confirmed", "yes" if solution.confirmed else "no"])
    facts += [[name, str(value)] for name, value in solution.extras.items()]
    text = aligned(facts)
    if count := len(solution.schedule):
        columns = dict(islice(schedule_columns(instance, solution).items(), 6))
        rows = islice(zip(*columns.values(), strict=True), _ROWS_SHOWN)
        text += "\n" + aligned([list(columns), *rows])
        if count > _ROWS_SHOWN:
            text += f"and {count - _ROWS_SHOWN:,} more: --output or --json gives them all\n"
    encoding = sys.stdout.encoding or "utf-8"
    return text.encode(encoding, "backslashreplace").decode(encoding)
