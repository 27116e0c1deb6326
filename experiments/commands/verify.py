"""`mwfs verify`: the claims ledger of a study, or of one instance file."""

import argparse
import logging
from dataclasses import replace
from pathlib import Path

from experiments.commands import Parser
from experiments.commands.inputs import add_input_options, read_input
from experiments.commands.settings import add_setting_options, given_settings, with_given_parameters
from mwfs import Algorithm, InputError, Instance, Settings, Solution, check, formats

_FOR_A_STUDY = ("file", "claim", "brief")

_notices = logging.getLogger("mwfs")


def main(argv: list[str]) -> int:
    options = _parser().read(argv)

    if not options.file.exists():
        raise InputError(
            f"{options.file} does not exist: name a study's folder or an instance file"
        )
    if not options.file.is_dir():
        return _verify_file(options)
    from experiments.store.index import FOLDER

    witness = options.file / "witness.json"
    if witness.is_file() and not (options.file / FOLDER).is_dir():
        raise InputError(f"{options.file} holds a hunt, not a study: name {witness}")
    for name, value in vars(options).items():
        if name not in _FOR_A_STUDY and value is not None and value is not False:
            flag = "--" + name.replace("_", "-")
            raise InputError(f"{flag} is for an instance file, and {options.file} is a folder")
    return _verify_study(options)


def _parser() -> Parser:
    parser = Parser(
        "verify",
        "Print the claims ledger of a study from its stored findings, or solve one instance file\n"
        "and check every claim on it. The exit code is 1 if a claim is violated or a run failed.",
        "mwfs verify out\n  mwfs verify witness.json -a heaviest --plugin mine.py",
    )
    parser.add_argument("file", type=Path, metavar="DIR|FILE", help="a study, or an instance file")
    parser.add_argument(
        "--claim", action="append", metavar="NAME", help="only this claim (repeatable)"
    )
    parser.add_argument(
        "--brief", action="store_true", help="only the totals, and what did not hold"
    )
    file = parser.add_argument_group("for an instance file")
    file.add_argument(
        "-a",
        "--algorithm",
        action="append",
        metavar="NAME",
        help="what to run (repeatable; default: every algorithm that claims a bound)",
    )
    file.add_argument(
        "--solution",
        action="append",
        metavar="FILE",
        help="judge this solution in place of a new run of its algorithm; any solution also "
        "counts towards the optimum (repeatable)",
    )
    add_setting_options(file)
    file.add_argument(
        "--optimum-time-limit",
        type=float,
        metavar="S",
        help="seconds for one optimum (default: --time-limit)",
    )
    add_input_options(parser, with_file=False)
    return parser


def _verify_study(options: argparse.Namespace) -> int:
    from rich.console import Console

    from experiments.claims import Verdict
    from experiments.reports.ledger.printing import print_ledger
    from experiments.reports.ledger.violations import save_violations
    from experiments.store.loading import open_study

    study = shown = open_study(options.file)
    if options.claim:
        _check_names("claim", options.claim, list(study.claims["claim"]))
        listed, found = (t[t["claim"].isin(options.claim)] for t in (study.claims, study.findings))
        shown = replace(study, claims=listed, findings=found)
    print_ledger(shown, Console(), options.brief)
    try:
        save_violations(study, options.file)
    except OSError as error:
        _notices.warning(f"the violating instances could not be saved: {error}")
    if failed := int((study.results["status"] != "ok").sum()):
        _notices.warning(f"{failed:,} run(s) failed, so no claim was checked on them")
    is_unchecked = study.results["status"].eq("ok") & study.results["message"].ne("")
    is_unchecked &= ~study.results["instance"].isin(list(study.wrong_bounds))
    for message in study.results.loc[is_unchecked, "message"].dropna().unique()[:3]:
        _notices.warning(f"a run finished, but {message}")
    is_violated = (shown.findings["verdict"] == Verdict.VIOLATED).any()
    return int(failed > 0 or is_violated or bool(study.wrong_bounds))


def _verify_file(options: argparse.Namespace) -> int:
    from rich.console import Console

    from experiments.claims import Verdict, claims_of
    from experiments.execution.one_instance import evaluate
    from experiments.execution.runs import PluginRunner
    from experiments.execution.waiting import waiting
    from experiments.plugins import catalogue
    from experiments.reports.ledger.printing import print_evaluation

    settings = Settings(**given_settings(options))
    if options.optimum_time_limit is not None and not 0 < options.optimum_time_limit < float("inf"):
        raise InputError("--optimum-time-limit must be a positive number of seconds")
    known = catalogue.load_algorithms(options.plugin or ())
    listed = claims_of(known.values())
    _check_names("claim", options.claim or [], [claim.name for claim in listed])
    instance = read_input(options)
    solutions = [_solution(instance, path, known) for path in options.solution or ()]
    algorithms = with_given_parameters(_algorithms(options, known), options)
    with PluginRunner(options.plugin or ()) as runner, waiting("solving and checking the claims"):
        evaluation = evaluate(
            instance,
            algorithms,
            settings,
            given=solutions,
            optimum_time_limit=options.optimum_time_limit,
            run=runner.run,
            apply=runner.apply,
            over_seeds=True,
        )

    names = set(options.claim or (finding.claim for _, finding in evaluation.findings()))
    shown = [claim for claim in listed if claim.name in names]
    print_evaluation(evaluation, shown, Console(), options.brief)
    for message in evaluation.failures.values():
        _notices.error(message)
    verdicts = [finding.verdict for _, finding in evaluation.findings() if finding.claim in names]
    return int(Verdict.VIOLATED in verdicts or bool(evaluation.failures))


def _algorithms(options: argparse.Namespace, known: dict[str, Algorithm]) -> list[Algorithm]:
    from experiments.claims.statements import concerns

    if options.algorithm:
        _check_names("algorithm", options.algorithm, list(known))
        return [known[name] for name in dict.fromkeys(options.algorithm)]
    if options.claim:
        return [a for a in known.values() if any(concerns(a, claim) for claim in options.claim)]
    return [algorithm for algorithm in known.values() if algorithm.guarantees]


def _solution(instance: Instance, path: str, known: dict[str, Algorithm]) -> Solution:
    solution = formats.read_solution(instance, path)
    check(instance, solution)
    author = known.get(solution.algorithm)
    if author and not set(solution.selected) <= set(instance.members(author.scope)):
        raise InputError(f"{path} is not by {author.name}, which selects {author.scope} requests")
    return replace(solution, scope=author.scope) if author else solution


def _check_names(kind: str, names: list[str], known: list[str]) -> None:
    from experiments.configs.spelling import did_you_mean

    for name in names:
        if name not in known:
            raise InputError(f"there is no {kind} {name!r}. {did_you_mean(name, known)}")
