"""The second proof: the schedule is valid, each constraint is, and nothing heavier meets them."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import StrEnum

import mwfs
from baselines.certificate import Certificate
from baselines.confirmation.constraints import fault_of, in_ticks
from baselines.confirmation.opinion import SecondOpinion
from baselines.confirmation.program import Inequality, PackingProgram, Question
from mwfs import Instance, InvalidSchedule, Settings, Solution, clock
from mwfs.model.solution import Status
from mwfs.settings import Deadline

_MOST_NAMED = 6


class Outcome(StrEnum):
    """The three ways in which the second proof can end."""

    CONFIRMED = "confirmed"
    CONTRADICTED = "contradicted"  # a step of the first proof is false
    UNDECIDED = "undecided"


@dataclass(frozen=True)
class Confirmation:
    """How the second proof ended, why, and in how many seconds."""

    outcome: Outcome
    reason: str
    solvers: tuple[str, ...]  # the outside solvers that it rests on, if it confirmed
    seconds: float


def confirm(instance: Instance, solution: Solution, time_limit: float = 60.0) -> Confirmation:
    """Prove a second time that the solution of `exact` is optimal.

    Parameters
    ----------
    instance : Instance
        The instance that `exact` was given.
    solution : Solution
        Its result, with the certificate in `trace`.
    time_limit : float
        Seconds for the whole proof.

    Returns
    -------
    Confirmation
        It is contradicted only by a fault that was checked in exact integers. It is undecided if
        time ran out, or if the solution has no proven optimum or no certificate.

    Notes
    -----
    Each piece and each cut is a 0/1 program, which can take exponential time. It is never given
    to a solver that the first proof used for it.

    Examples
    --------
    >>> from baselines import exact
    >>> ring = Instance.from_conflicts(["1/2"] * 5, 1, [(0, 1), (1, 2), (2, 3), (3, 4), (4, 0)])
    >>> print(confirm(ring, exact(ring)).outcome)
    confirmed
    """
    started = clock.now()
    opinion = SecondOpinion(Deadline(Settings(time_limit=time_limit).time_limit))
    try:
        outcome, reason = _judged(instance, solution, opinion)
    except TimeoutError:
        outcome, reason = Outcome.UNDECIDED, f"the second proof did not end in {time_limit:g} s"
    solvers = tuple(sorted(opinion.believed)) if outcome == Outcome.CONFIRMED else ()
    return Confirmation(outcome, reason, solvers, clock.now() - started)


def _judged(instance: Instance, solution: Solution, opinion: SecondOpinion) -> tuple[Outcome, str]:
    try:
        mwfs.check(instance, solution)
    except InvalidSchedule as error:
        return Outcome.CONTRADICTED, f"the solution is invalid: {error}"
    if solution.status != Status.OPTIMAL:
        return Outcome.UNDECIDED, "the first proof did not end, so there is no optimum to confirm"
    # The certificate of a light or heavy optimum numbers the requests of that class alone.
    selected = instance.members(solution.scope).searchsorted(solution.selected)
    instance, solution = instance.restricted(solution.scope), replace(solution, selected=selected)
    certificate = solution.trace if len(instance) else Certificate((), ())
    if not isinstance(certificate, Certificate):
        return Outcome.UNDECIDED, "the solution carries no certificate"
    if fault := next(_faults(instance, solution, certificate, opinion), None):
        return Outcome.CONTRADICTED, fault
    return Outcome.CONFIRMED, "every constraint is valid, and no heavier set meets them all"


def _faults(
    instance: Instance, solution: Solution, certificate: Certificate, opinion: SecondOpinion
) -> Iterator[str]:
    selected, inequalities = set(solution.selected.tolist()), []
    for constraint in certificate.constraints:
        opinion.check_deadline()
        if fault := fault_of(instance, constraint, opinion):
            names = _named(instance, constraint.members.tolist())
            yield f"the {constraint.kind} constraint on {names} is invalid: {fault}"
        inequalities.append(in_ticks(instance, constraint))
        if not inequalities[-1].admits(selected):
            names = _named(instance, constraint.members.tolist())
            yield f"the checked schedule breaks the {constraint.kind} constraint on {names}"

    proved_by = {a: each.solvers for each in certificate.components for a in each.members.tolist()}
    for program in _independent_programs(instance, inequalities):
        ours = selected.intersection(program.values)
        used = {solver for a in program.values for solver in proved_by.get(a, solution.proof)}
        question = Question(program, program.value(ours), program.value(ours))
        if program.inequalities:
            heavier = opinion.counterexample(question, used)
        else:
            heavier = frozenset(program.values)
        if heavier and heavier != ours:
            weight = float(instance.weight_of(list(selected - ours | heavier)))
            yield (
                f"a set of weight {weight!r} meets every constraint, so they do not prove the "
                f"bound {solution.upper_bound!r}: it adds {_named(instance, list(heavier - ours))}"
            )


def _independent_programs(
    instance: Instance, inequalities: list[Inequality]
) -> Iterator[PackingProgram]:
    """One program for each connected component, so that the optimum is the sum of theirs."""
    networkx = clock.imported("networkx")
    graph, starting_at = networkx.empty_graph(len(instance)), defaultdict(list)
    for inequality in inequalities:
        if sum(inequality.sizes.values()) > inequality.limit:
            networkx.add_star(graph, inequality.sizes)
            starting_at[min(inequality.sizes)].append(inequality)
    weights = instance.weight_units[0].tolist()
    for members in sorted(map(sorted, networkx.connected_components(graph)), key=len):
        common = math.gcd(*(weights[a] for a in members))
        values = {a: weights[a] // common for a in members}
        yield PackingProgram(values, [each for a in members for each in starting_at[a]])


def _named(instance: Instance, requests: list[int]) -> str:
    names = [repr(instance.ids[a] if 0 <= a < len(instance) else a) for a in sorted(requests)]
    more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(names[:_MOST_NAMED]) + more
