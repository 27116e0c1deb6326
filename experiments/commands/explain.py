"""`mwfs explain`: why an algorithm chose what it did, beside the optimum."""

import logging
from typing import TYPE_CHECKING

from experiments.commands import Parser
from experiments.commands.inputs import add_input_options, read_input
from experiments.commands.settings import add_setting_options, given_settings, with_given_parameters
from experiments.commands.solve import PLOT_SUFFIXES, check_destination
from experiments.execution.waiting import waiting
from mwfs import Algorithm, InputError, Instance, Settings

if TYPE_CHECKING:
    from experiments.execution.runs import AlgorithmRun
    from mwfs.paper.worked import WorkedRun

_notices = logging.getLogger("mwfs")


def main(argv: list[str]) -> int:
    arguments = _parser().read(argv)

    from experiments.claims import Verdict
    from experiments.execution.one_instance import evaluate
    from experiments.execution.runs import AlgorithmRun, PluginRunner
    from experiments.execution.streams import printing_to_stderr
    from experiments.plugins.catalogue import find_algorithm
    from experiments.reports.explanation.facts import Explanation
    from experiments.reports.explanation.working import as_text

    settings, plugins = Settings(**given_settings(arguments)), arguments.plugin or ()
    if arguments.rows < 0:
        raise InputError(f"--rows must not be negative, and is {arguments.rows}")
    check_destination(arguments.plot, PLOT_SUFFIXES, arguments)
    with printing_to_stderr(), PluginRunner(plugins) as runner:
        algorithms = with_given_parameters(
            [find_algorithm(arguments.algorithm, plugins)], arguments
        )
        instance, name = read_input(arguments), algorithms[0].name
        worked_runs: list[WorkedRun] = []

        def run(algorithm: Algorithm, instance: Instance, settings: Settings) -> AlgorithmRun:
            given = instance, settings, arguments.rows
            found, runs = runner.apply(_worked, algorithm, *given, seconds=settings.time_limit)
            worked_runs.extend(runs)
            return found

        with waiting(f"running {name}, and finding the optimum"):
            evaluation = evaluate(instance, algorithms, settings, run=run)
    for message in evaluation.failures.values():
        _notices.error(message)
    if name not in evaluation.runs:
        return 1
    facts = Explanation.of(evaluation, algorithms[0], worked_runs)
    # The file comes first: a reader such as `head` may close standard output.
    try:
        if arguments.plot:
            from experiments.reports.explanation.arc_diagram import arc_diagram
            from experiments.reports.figures.style import save

            save(arc_diagram(facts), arguments.plot)
            _notices.info(f"wrote {arguments.plot}")
    finally:
        print(as_text(facts, arguments.rows), end="", flush=True)
    is_violated = any(each.verdict is Verdict.VIOLATED for each in facts.findings.findings)
    return int(is_violated or bool(evaluation.failures))


def _worked(
    algorithm: Algorithm, instance: Instance, settings: Settings, most_steps: int
) -> "tuple[AlgorithmRun, list[WorkedRun]]":
    """Called where the algorithm runs, which for a plug-in is a worker."""
    from experiments.execution.limits import limited
    from experiments.execution.runs import run_algorithm
    from mwfs.paper.worked import worked

    def run(named: Instance) -> "AlgorithmRun":
        with limited():
            return run_algorithm(algorithm, named, settings)

    return worked(run, instance, most_steps)


def _parser() -> Parser:
    parser = Parser(
        "explain",
        "Show why an algorithm chose what it did, beside the optimum. A run of the local-ratio\n"
        "routine is worked request by request. The exit code is 1 if a claim is violated.",
        "mwfs explain witness.json -a general_ordering --plot witness.pdf",
    )
    parser.add_argument(
        "-a", "--algorithm", required=True, metavar="NAME", help="built in, or a plug-in's"
    )
    add_setting_options(parser)
    parser.add_argument(
        "--rows", type=int, default=60, metavar="N", help="summarise more requests (default: 60)"
    )
    parser.add_argument(
        "--plot", metavar="PATH", help="draw the conflict graph: .png, .pdf or .svg"
    )
    add_input_options(parser)
    return parser
