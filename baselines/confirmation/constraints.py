"""Checking a constraint against the instance.

If no compatible set's prices add up to more than z, air time earns at most z in one unit of time.
So every feasible set has Σ price × demand ≤ z, and it is enough to check z.
"""

from collections import defaultdict
from itertools import combinations, product

import numpy as np

from baselines.certificate import Constraint, ConstraintKind
from baselines.confirmation.opinion import SecondOpinion
from baselines.confirmation.program import Inequality, PackingProgram, Question
from mwfs import Instance


def fault_of(instance: Instance, constraint: Constraint, opinion: SecondOpinion) -> str | None:
    """Why the constraint is not what it claims to be, or None if every feasible set meets it."""
    members, prices = constraint.members.tolist(), constraint.prices.tolist()
    if not members or len(set(members)) < len(members) or len(prices) != len(members):
        return "it does not give one price to each of some distinct requests"
    if min(members) < 0 or max(members) >= len(instance):
        return "it names a request that the instance does not have"
    if not all(isinstance(number, int) and number > 0 for number in prices):
        return "its prices are not positive whole numbers"
    if constraint.limit < max(prices):
        return "one request alone costs more than its limit"
    if constraint.kind == ConstraintKind.ENDPOINT:
        return None if _share_endpoints(instance, members) else "two members share no endpoint"
    if constraint.kind == ConstraintKind.CLIQUE:
        if not _is_clique(instance, members):
            return "two members do not conflict"
        dearest = sum(sorted(prices)[-instance.channels :])
        return None if dearest <= constraint.limit else f"a member on each channel costs {dearest}"
    program = _compatible_sets(instance, dict(zip(members, prices, strict=True)))
    question = Question(program, max(prices), int(constraint.limit))
    if dearer := opinion.counterexample(question, constraint.solvers):
        return f"a compatible set costs {program.value(dearer)}, above its limit {question.bound}"
    return None


def in_ticks(instance: Instance, constraint: Constraint) -> Inequality:
    """The constraint, multiplied by the demands' common denominator."""
    members = constraint.members.tolist()
    terms = zip(members, constraint.prices.tolist(), instance.ticks[members].tolist(), strict=True)
    sizes = {a: price * ticks for a, price, ticks in terms}
    return Inequality.in_lowest_terms(sizes, int(constraint.limit) * instance.resolution)


def _share_endpoints(instance: Instance, members: list[int]) -> bool:
    links = {frozenset(link) for link in instance.endpoints[members].tolist()}
    return bool(frozenset.intersection(*links)) or all(a & b for a, b in combinations(links, 2))


def _is_clique(instance: Instance, members: list[int]) -> bool:
    inside = np.zeros(len(instance), bool)
    inside[members] = True
    others = len(members) - 1
    return all(np.count_nonzero(inside[instance.neighbours(a)]) == others for a in members)


def _compatible_sets(instance: Instance, prices: dict[int, int]) -> PackingProgram:
    """Item a × λ + c puts request a on channel c."""
    channels, cliques = (
        min(instance.channels, len(prices)),
        _covering_cliques(instance, set(prices)),
    )
    items = {a: [a * channels + c for c in range(channels)] for a in prices}
    # The members of a clique need different channels, and channels are alike. So each of λ members
    # may keep to a channel of its own, which spares the solver every renumbering of the channels.
    for c, a in enumerate(sorted(max(cliques, key=len, default=()))[:channels]):
        items[a] = [a * channels + c]
    values = {item: price for a, price in prices.items() for item in items[a]}
    at_node: dict[int, list[int]] = defaultdict(list)
    for a in prices:
        for node in instance.endpoints[a].tolist():
            at_node[node] += items[a]
    # A node takes part in one transmission, and a channel carries one request of a clique.
    exclusive = list(at_node.values())
    for clique, c in product(cliques, range(channels)):
        exclusive.append([a * channels + c for a in clique if a * channels + c in values])
    rows = [Inequality(dict.fromkeys(each, 1), 1) for each in exclusive if each]
    return PackingProgram(values, rows)


def _covering_cliques(instance: Instance, members: set[int]) -> list[set[int]]:
    """Cliques that hold every conflicting pair of members. Solvers do better with these."""
    near = {a: members.intersection(instance.neighbours(a).tolist()) for a in members}
    uncovered, cliques = {a: set(near[a]) for a in members}, []
    for a in members:
        while uncovered[a]:
            clique, candidates = {a}, near[a]
            while candidates:
                b = min(candidates & uncovered[a] or candidates)
                clique, candidates = clique | {b}, candidates & near[b]
            for b in clique:
                uncovered[b] -= clique
            cliques.append(clique)
    return cliques
