"""A greedy search for the cliques that a fractional or a whole choice overloads."""

from dataclasses import replace

import numpy as np

from baselines.certificate import Constraint
from baselines.optimum.constraints import ConstraintMatrix
from baselines.optimum.subinstance import Subinstance
from mwfs.arrays import Array
from mwfs.compiled import inlined_part, kernel
from mwfs.compiled.random_numbers import below, generator
from mwfs.settings import Deadline

_WORK_BETWEEN_CLOCKS = 20_000_000
_TIMES_COVERED = 3  # by new cliques, after which no search starts from a request
_STARTS_PER_NEIGHBOURHOOD = 40
_NOISE = 0.15  # on a candidate's score, so that searches differ
_NEGLIGIBLE = 0.02  # share of a request


def separated_cliques(
    sub: Subinstance,
    taken: Array,
    appeal: Array,
    share: float,
    random: np.random.Generator,
    deadline: Deadline,
) -> ConstraintMatrix:
    """Maximal cliques of conflicts that are loaded above this share of λ. Some may be missed.

    `taken` says how much of each request is chosen, from 0 to 1. A clique is made maximal with the
    requests of the highest `appeal`.
    """
    loaded = np.flatnonzero(taken > _NEGLIGIBLE)
    among, loads = sub.graph.induced(loaded)[0], (sub.instance.demands * taken)[loaded]
    starts = random.permutation(len(loaded))
    starts = starts[random.random(len(starts)) * among.degrees[starts] < _STARTS_PER_NEIGHBOURHOOD]
    problem = (among.indptr, among.indices, loads, share * sub.channels)
    covered, state = np.zeros(len(loaded), np.int64), generator(int(random.integers(2**31)))
    parts: list[ConstraintMatrix] = []
    while not parts or (len(starts) and not deadline.passed):
        done, ends, cores = _heavy_cliques(*problem, starts, covered, state)
        ends, members = _made_maximal(*sub.adjacency[:2], appeal, ends, loaded[cores])
        parts.append(sub.clique_constraints(ends, members, sub.channels))
        starts = starts[done:]
    return ConstraintMatrix.stacked(parts)


def maximal(sub: Subinstance, clique: Constraint) -> Constraint:
    """A clique of conflicts with all that can be added, largest demands first."""
    ends, core = np.array([0, len(clique.members)]), clique.members.astype(np.int64)
    members = _made_maximal(*sub.adjacency[:2], sub.instance.demands.copy(), ends, core)[1]
    return replace(clique, members=members, prices=np.ones(len(members), np.int64))


@kernel
def _heavy_cliques(
    indptr: Array,
    indices: Array,
    loads: Array,
    least: float,
    starts: Array,
    covered: Array,
    random: Array,
) -> tuple[int, Array, Array]:
    """From each start, take the candidate that keeps the most load within reach, and so on.

    Returns how many starts were tried, and the cliques loaded above `least` as compressed rows.
    """
    n = len(loads)
    ends, members = np.zeros(len(starts) + 1, np.int64), np.empty(20 * n, np.int64)
    candidates, reach, marks = np.empty(n, np.int64), np.zeros(n), np.full(n, -1)
    inside = np.zeros(n)  # the load of each candidate, and 0 for the others
    count = work = done = mark = 0
    while done < len(starts) and work < _WORK_BETWEEN_CLOCKS and ends[count] + n <= len(members):
        a, done = np.int64(starts[done]), done + 1
        if covered[a] >= _TIMES_COVERED:
            continue
        left, end, total, inside[a] = 0, ends[count], loads[a], loads[a]
        for b in indices[indptr[a] : indptr[a + 1]]:
            candidates[left], inside[b], left, total = b, loads[b], left + 1, total + loads[b]
        for b in candidates[: left if total > least else 0]:
            reach[b] = loads[b] + _load_of(indices[indptr[b] : indptr[b + 1]], inside)
            work += 3 * (indptr[b + 1] - indptr[b])
        while total > least:
            members[end], end, mark, inside[a] = a, end + 1, mark + 1, 0
            for b in indices[indptr[a] : indptr[a + 1]]:
                marks[b] = mark
                reach[b] -= loads[a]
            kept = 0
            for b in candidates[:left]:
                if marks[b] == mark:
                    candidates[kept], kept = b, kept + 1
                elif b != a:
                    inside[b], total = 0, total - loads[b]
                    for c in indices[indptr[b] : indptr[b + 1]]:
                        reach[c] -= loads[b]
            left, best = kept, -1.0
            if not left:
                break
            for b in candidates[:left]:
                key = reach[b] * (1 + _NOISE * below(random, 1024) / 1024)
                if key > best:
                    a, best = b, key
        inside[a] = 0
        for b in candidates[:left]:
            inside[b] = 0
        if total > least:
            for b in members[ends[count] : end]:
                covered[b] += 1
            count += 1
            ends[count] = end
    return done, ends[: count + 1], members[: ends[count]]


@inlined_part
def _load_of(requests: Array, loads: Array) -> float:
    total = 0.0
    for a in requests:
        total += loads[a]
    return total


@kernel
def _made_maximal(
    indptr: Array, indices: Array, appeal: Array, ends: Array, cores: Array
) -> tuple[Array, Array]:
    """The cliques with all that can be added, by falling appeal. Each one's members ascend."""
    room = len(ends)
    for row in range(len(ends) - 1):
        room += indptr[cores[ends[row]] + 1] - indptr[cores[ends[row]]]
    starts, members = np.zeros(len(ends), np.int64), np.empty(room, np.int64)
    candidates, marks = np.empty(len(appeal), np.int64), np.full(len(appeal), -1)
    end = 0
    for row in range(len(ends) - 1):
        a, left = cores[ends[row]], 0
        for b in indices[indptr[a] : indptr[a + 1]]:
            candidates[left], left = b, left + 1
        members[end], end = a, end + 1
        while left:
            place = ends[row] + end - starts[row]
            if place < ends[row + 1]:
                a = cores[place]
            else:
                a = candidates[0]
                for b in candidates[:left]:
                    a = b if appeal[b] > appeal[a] else a
            members[end], end, kept = a, end + 1, 0
            for b in indices[indptr[a] : indptr[a + 1]]:
                marks[b] = end
            for b in candidates[:left]:
                candidates[kept], kept = b, kept + (marks[b] == end)
            left = kept
        members[starts[row] : end].sort()
        starts[row + 1] = end
    return starts, members[:end]
