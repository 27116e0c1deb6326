"""A hunt's result, in words and as the content of hunt.json."""

import math
from fractions import Fraction
from pathlib import Path
from typing import Any

from experiments.claims.finding import Finding, Verdict
from experiments.claims.interval import Interval
from experiments.execution.failures import Failed, RunStatus
from experiments.hunt.question import HuntQuestion
from experiments.hunt.space import NO_LIMIT, Model, Space
from experiments.hunt.ties import Ties
from experiments.hunt.witness import Witness
from experiments.plugins.parameters import stored_value
from mwfs import Algorithm, Settings
from mwfs.formats.tables.input_table import counted
from mwfs.formats.writing import plain
from mwfs.guarantee import Measure

_FORMAT = "mwfs-hunt/1"


def title(question: HuntQuestion, space: Space) -> str:
    subject = " against ".join(map(_with_parameters, question.algorithms))
    if question.claim:
        subject = question.claim + f" on {subject}" * question.is_about_algorithm
    parts = [f"λ = {space.channels}", *[f"μ ≤ {space.mu}"] * (space.mu < NO_LIMIT)]
    parts += [f"at most {counted(space.requests, 'request')}", f"{space.demands} demands"]
    parts += [f"{space.model} interference"] * space.is_geometric
    return f"{subject}: {', '.join(parts)}"


def _with_parameters(algorithm: Algorithm) -> str:
    values = [f"{name}={stored_value(value)}" for name, value in algorithm.parameters.items()]
    return algorithm.name + f" ({', '.join(values)})" * bool(values)


def describe(
    question: HuntQuestion, space: Space, witness: Witness, ties: Ties | None
) -> list[str]:
    """The lines of the report, the answer first."""
    lines, weight = [], Interval.exactly(witness.weight)
    if witness.finding is not None:
        lines.append(f"closest:  {_closeness(question, witness, witness.finding)}")
    if question.against is not None:
        theirs = Interval.exactly(witness.against_weight or 0)
        lines.append(
            f"against:  {_number(witness.score)} "
            f"= weight of {question.against.name} {theirs} / weight {weight}"
        )
    if question.is_about_algorithm:
        ratio = "at least " * (not witness.is_proven) + _number(witness.ratio)
        lines.append(f"ratio:    {ratio} = optimum {witness.optimum} / weight {weight}")
    size = counted(len(witness.instance), "request")
    measured = f"{space.measure.name} {witness.mu}, measured on {_measured_on(question, space)}"
    lines.append(f"witness:  {size}, {measured}")
    if witness.bound is not None and question.is_about_algorithm:
        state = "REFUTED" if witness.verdict is Verdict.VIOLATED else "not refuted"
        if witness.verdict is not Verdict.VIOLATED and witness.bound > 0:
            state += f", of which the ratio is {witness.ratio / witness.bound:.1%}"
        lines.append(f"bound:    {witness.bound:.6g}, {state}")
    lines += [f"{f.verdict}: {f.claim}: {f.detail}" for f in witness.objections]
    return lines + ([] if ties is None else [f"ties:     {_ties(witness, ties)}"])


def _number(value: float) -> str:
    return f"{value:.6g}" if math.isfinite(value) else "infinite"


def _closeness(question: HuntQuestion, witness: Witness, finding: Finding) -> str:
    if finding.verdict is Verdict.NOT_APPLICABLE:
        return "none, since no instance that was tried meets the claim's premise"
    if finding.closeness is None:
        return "none, since the claim could not be verified"
    text = f"{_number(finding.closeness)}, where 1 is equality"
    if bound := question.section_6_bound:
        text += f" (§6's constant is {bound.on(witness.instance)})"
    return text + ", so the claim is REFUTED" * (finding.verdict is Verdict.VIOLATED)


def _measured_on(question: HuntQuestion, space: Space) -> str:
    algorithm, is_ordering = question.algorithm, space.measure is Measure.BLIN
    kind = "ordering" if is_ordering else "orientation"
    if own := algorithm.ordering_name if is_ordering else algorithm.orientation_name:
        return f"the {kind} that the algorithm declares ({own})"
    if space.model is Model.MIDPOINT and is_ordering:
        return "the midpoint ordering"
    return f"§6's {kind}" if space.is_geometric else f"the witness's {kind}"


def _ties(witness: Witness, ties: Ties) -> str:
    if not ties.matter:
        return "no other choice tried, in the LP or the ordering, changes the result"
    places = ["the LP"] * ties.in_lp + ["the ordering"] * ties.in_ordering
    return (
        f"the result depends on a tie in {' and in '.join(places)}; "
        f"the luckiest choice tried has ratio {float(witness.optimum.lower / ties.best_weight):.6g}"
    )


def describe_failure(failure: Failed, settings: Settings, file: Path) -> list[str]:
    name, instance = failure.subject
    text = failure.message
    if failure.status == RunStatus.INVALID:
        reason = f"returned an invalid result: {text}"
    elif failure.status == RunStatus.TIMEOUT and text.startswith("stopped"):
        reason = (
            f"did not return within call_limit={settings.time_limit:g} seconds, and was stopped"
        )
    elif text.startswith("the worker "):
        how = text.replace("the worker exited with", "exit").removeprefix("the worker crashed: ")
        reason = f"ended its process: {how}"
    else:
        reason = f"was {text}" if text.startswith("stopped") else f"raised {text}"
    saved = f"the instance, of {counted(len(instance), 'request')}, is saved in {file}"
    return [f"FAILED: {name} {reason}", saved]


def as_record(
    question: HuntQuestion, space: Space, witness: Witness, ties: Ties | None
) -> dict[str, Any]:
    """JSON has no infinity, so an infinite ratio or closeness is null."""

    def finite(value: float | None) -> float | None:
        return value if value is not None and math.isfinite(value) else None

    def weight(value: Fraction | None) -> float | None:
        return None if value is None else plain(float(value))

    finding, against = witness.finding, question.against
    return {
        "format": _FORMAT,
        "algorithm": question.algorithm.name,
        "params": {k: stored_value(v) for k, v in question.algorithm.parameters.items()},
        "requests": len(witness.instance),
        "channels": space.channels,
        "mu": witness.mu,
        "measure": space.measure,
        "measured_on": _measured_on(question, space),
        "weight": weight(witness.weight),
        "opt_lower": weight(witness.optimum.lower),
        "opt_upper": weight(witness.optimum.upper),
        "ratio": finite(witness.ratio),
        "bound": witness.bound,
        "verdict": witness.verdict,
        "depends_on_tie": ties and ties.matter,
        "against": against and against.name,
        "against_weight": weight(witness.against_weight),
        "against_ratio": against and finite(witness.score),
        "claim": question.claim,
        "closest": finding and finite(finding.closeness),
        "claim_verdict": finding and finding.verdict,
    }
