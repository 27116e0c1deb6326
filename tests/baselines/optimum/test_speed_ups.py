"""Each speed-up of the subproblem saves work, which is counted and not timed."""

from itertools import combinations

import numpy as np
import pytest

from baselines import exact, schedule_selection
from baselines.certificate import ConstraintKind
from baselines.optimum.feasibility import subproblem
from baselines.optimum.subinstance import Subinstance
from mwfs import Instance, InvalidSchedule
from mwfs.settings import Deadline
from tests.support.cases import ring


@pytest.fixture
def lp_sizes(monkeypatch):
    """The requests of each call of column generation."""
    decide, sizes = subproblem.decide_by_columns, []

    def counted(sub, *arguments):
        sizes.append(len(sub))
        return decide(sub, *arguments)

    monkeypatch.setattr(subproblem, "decide_by_columns", counted)
    return sizes


def test_one_lifted_cut_serves_for_every_twin_of_a_ring():
    pairs = [(a, b) for a, b in combinations(range(15), 2) if (a - b) % 5 in (0, 1, 4)]
    solution = exact(Instance.from_conflicts(["1/2"] * 15, 1, pairs), time_limit=600)
    assert solution.weight == solution.upper_bound == 4
    assert [cut.kind for cut in solution.trace.constraints].count(ConstraintKind.CUT) == 1


def test_a_local_cut_spares_the_lp_of_a_large_component(lp_sizes):
    pairs = ring(5) + [(5 + a, 5 + b) for a, b in ring(300)] + [(0, 5)]
    with pytest.raises(InvalidSchedule):
        schedule_selection(Instance.from_conflicts(["1/2"] * 305, 1, pairs), range(305), 600)
    assert 0 < max(lp_sizes) <= 30


def test_the_search_in_slots_spares_the_lp_where_greedy_insertion_fails(lp_sizes):
    order = np.random.default_rng(0).permutation(40)
    even_ring = Instance.from_conflicts(["1/2"] * 40, 1, order[ring(40)])
    whole = subproblem.Subproblem(Subinstance.of(even_ring))
    assert whole.decide(np.arange(40), Deadline(600)).length == 1
    assert not lp_sizes
