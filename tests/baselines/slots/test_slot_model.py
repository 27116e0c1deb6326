from itertools import combinations

import numpy as np
import pytest

from baselines.optimum.bounds.clique_cover import clique_cover
from baselines.slots.model import Kind, build_model
from baselines.slots.time_slots import TimeSlots
from mwfs import Instance, greedy
from mwfs.settings import Deadline
from tests.support.cases import clique
from tests.support.instances import random_instance


@pytest.mark.parametrize("density", [0, 0.1, 0.5, 0.9, 1])
def test_the_cover_is_of_maximal_cliques_and_misses_no_pair(density):
    rng, n = np.random.default_rng(0), 40
    pairs = {pair for pair in combinations(range(n), 2) if rng.random() < density}
    graph = Instance.from_conflicts([1] * n, 1, sorted(pairs)).conflicts
    rows = clique_cover(graph.indptr, graph.indices, ~graph.primary, 10**6, Deadline(600))
    cliques = [np.flatnonzero(row).tolist() for row in rows.toarray()]
    assert {pair for members in cliques for pair in combinations(members, 2)} == pairs
    for members in cliques:
        assert not set.intersection(*(set(graph.neighbours(a).tolist()) for a in members))


def test_a_clique_takes_one_row_for_each_slot_and_channel():
    model = build_model(TimeSlots(clique(["1/4"] * 200, channels=3), 4), 10**6, Deadline(600))
    assert model.counts == {Kind.DEMAND: 200, Kind.NODE: 800, Kind.CLIQUE: 12, Kind.LOAD: 1}


def test_a_model_past_its_room_or_its_time_is_not_built():
    grid = TimeSlots(clique(["1/4"] * 10, channels=3), 4)
    assert build_model(grid, 360, Deadline(600))
    assert not build_model(grid, 359, Deadline(600))
    assert not build_model(grid, 360, Deadline(0))


def test_a_start_meets_every_row():
    for seed in range(40):
        grid = TimeSlots(random_instance(seed), 1 + seed % 12)
        cells = grid.cells_of(greedy(grid.rounded).schedule)
        program = build_model(grid, 10**6, Deadline(600)).program
        assert program.admits(np.append(cells.any(axis=(1, 2)), cells).astype(int))
