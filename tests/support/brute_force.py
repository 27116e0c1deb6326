"""The optimum of a small instance from the definitions alone. It shares nothing with the solver."""

from fractions import Fraction
from itertools import combinations


def compatible_sets(instance):
    """Every set of requests that can be on air at once."""
    nodes = [set(ends) for ends in instance.endpoints.tolist()]
    near = [set(instance.neighbours(a).tolist()) for a in range(len(instance))]
    found = set()

    def extend(channel_of, first):
        found.add(frozenset(channel_of))
        opened = len(set(channel_of.values()))
        for a in range(first, len(instance)):
            if not any(nodes[a] & nodes[b] for b in channel_of):
                for channel in range(min(opened + 1, instance.channels)):
                    if not any(channel_of.get(b) == channel for b in near[a]):
                        extend(channel_of | {a: channel}, a + 1)

    extend({}, 0)
    return found


def shortest_length(instance, requests, sets=None):
    """χ*, as the dual LP: the most Σ d(a) π(a), with π(C) ≤ 1 on every compatible set C.

    A textbook simplex tableau in fractions, with Bland's rule.
    """
    requests = list(requests)
    inside = {each & frozenset(requests) for each in sets or compatible_sets(instance)}
    maximal = [c for c in inside if not any(c | {a} in inside for a in requests if a not in c)]
    rows = [[Fraction(a in c) for a in requests] + [Fraction(1)] for c in maximal]
    goal = [-instance.demand(a) for a in requests] + [Fraction(0)]
    free = list(range(len(requests)))
    basic = list(range(len(free), len(free) + len(rows)))
    while entering := [j for j in range(len(free)) if goal[j] < 0]:
        j = min(entering, key=free.__getitem__)
        limiting = [i for i, row in enumerate(rows) if row[j] > 0]
        i = min(limiting, key=lambda i: (rows[i][-1] / rows[i][j], basic[i]))
        pivot, rows[i][j] = rows[i][j], Fraction(1)
        rows[i] = [x / pivot for x in rows[i]]
        for row in [*rows[:i], *rows[i + 1 :], goal]:
            if factor := row[j]:
                row[j] = 0
                row[:] = [x - factor * y if y else x for x, y in zip(row, rows[i], strict=True)]
        free[j], basic[i] = basic[i], free[j]
    return goal[-1]


def subsets_by_weight(instance):
    """Every (exact weight, subset), heaviest first."""
    weights = [Fraction(repr(weight)) for weight in instance.weights.tolist()]
    subsets = [(Fraction(0), frozenset())]
    for a, weight in enumerate(weights):
        subsets += [(total + weight, subset | {a}) for total, subset in subsets]
    return sorted(subsets, key=lambda pair: -pair[0])


def overloaded(instance):
    """The least sets that ask too much of a node or of a clique."""
    n, found = len(instance), []
    nodes = [set(ends) for ends in instance.endpoints.tolist()]
    near = [set(instance.neighbours(a).tolist()) for a in range(n)]
    for size in range(2, n + 1):
        for group in combinations(range(n), size):
            if all(b in near[a] for a, b in combinations(group, 2)):
                room = 1 if set.intersection(*(nodes[a] for a in group)) else instance.channels
                too_much = sum(int(instance.ticks[a]) for a in group) > room * instance.resolution
                if too_much and not any(known.issubset(group) for known in found):
                    found.append(frozenset(group))
    return found


def clique_relaxation(instance):
    """The weight of the heaviest subset that overloads no node and no clique."""
    bad = overloaded(instance)
    return next(w for w, subset in subsets_by_weight(instance) if not any(b <= subset for b in bad))


def optimum(instance):
    """The exact weight of the heaviest subset with χ* ≤ 1."""
    sets, bad = compatible_sets(instance), overloaded(instance)
    return next(
        weight
        for weight, subset in subsets_by_weight(instance)
        if not any(b <= subset for b in bad) and shortest_length(instance, subset, sets) <= 1
    )
