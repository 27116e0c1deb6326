from fractions import Fraction
from random import Random

import numpy as np
import pytest

import baselines
import mwfs
from experiments.hunt.edits.candidate import Candidate
from experiments.hunt.edits.mutations import Round
from experiments.hunt.edits.repair_feasible_set import is_feasible
from experiments.hunt.hunting import hunt
from experiments.hunt.question import HuntQuestion
from experiments.hunt.search.annealing import Annealing, random_candidate
from experiments.hunt.search.budget import Budget
from experiments.hunt.search.objectives import Ratio, objective_of
from experiments.hunt.search.shrinking import shrunk
from experiments.hunt.space import Demands, Model, Space
from experiments.hunt.ties import ties_of
from mwfs import Instance, formats
from mwfs.guarantee import Measure
from mwfs.model.geometry import link_lengths
from mwfs.paper import plain


def last_witness(algorithm, space, seed=0, **budget):
    *_, witness = hunt(objective_of(HuntQuestion(algorithm), space), Budget(**budget), seed)
    return witness


@pytest.mark.parametrize("model", Model)
@pytest.mark.parametrize("measure", Measure)
def test_every_instance_tried_lies_in_the_space(model, measure):
    seen = []

    @mwfs.algorithm
    def spy(instance):
        seen.append(instance)
        return [int(instance.weights.argmax())]

    last_witness(spy, Space(2, 1, 6, measure, Demands.LIGHT, model), calls=120)
    assert len({instance.digest for instance in seen}) > 60
    for instance in seen[::5]:
        problem = plain.Problem.of(instance)
        assert len(instance) <= 6
        assert instance.channels == 2
        assert max(problem.d.values()) <= Fraction(1, 2)
        assert plain.local_independence(problem, measure is Measure.ILIN) == 1
        # The file's reader derives conflicts from shared endpoints, and checks every arc.
        text = formats.instance_to_json(instance, with_order=True)
        assert plain.Problem.of(formats.instance_from_json(text)).neighbours == problem.neighbours
        assert (instance.geometry is None) == (model is Model.EXPLICIT)
        if geometry := instance.geometry:
            lengths = link_lengths(geometry.positions, instance.endpoints)
            assert np.all(lengths <= geometry.radii.min(axis=1) + 1e-9)
            assert geometry.is_uniform or model is not Model.UNIFORM
            assert geometry.is_symmetric or model is Model.BIDIRECTIONAL


def test_the_feasibility_test_agrees_with_the_exact_scheduler():
    random, verdicts = Random(1), []
    for channels in (1, 2, 3) * 15:
        space = Space(channels, 3, 7, demands=Demands.LIGHT)
        candidate = random_candidate(Round(space, random), 7)
        candidate.feasible[:] = True
        verdicts.append(baselines.shortest_schedule(candidate.instance(space)).upper <= 1)
        assert verdicts[-1] == is_feasible(candidate, space)
    assert 5 < sum(verdicts) < 40


@pytest.mark.parametrize("model", [Model.EXPLICIT, Model.BIDIRECTIONAL])
@pytest.mark.parametrize("measure", Measure)
def test_the_carried_set_stays_feasible_although_only_changes_are_checked(model, measure):
    space = Space(2, 2, 10, measure, model=model)
    objective, round = Ratio(HuntQuestion(mwfs.general_ordering), space), Round(space, Random(2))
    annealing, current = Annealing(objective, round, 0.1), random_candidate(round, 6)
    objective.evaluate(current)
    sizes = set()
    for step in range(400):
        current = annealing.step(current)
        if step % 16 == 0:
            instance, feasible = current.instance(space), current.selection(current.feasible)
            assert baselines.shortest_schedule(instance.subset(feasible)).lower <= 1
            weight = mwfs.general_ordering(instance).weight
            assert current.score == pytest.approx(instance.weight_of(feasible) / weight)
            sizes.add(len(feasible))
    assert max(sizes) > 3


def test_copies_of_a_link_are_requests_like_any_other():
    space, candidate = Space(2, 1, 6), Candidate.blank(2)
    candidate.arcs[0, 1], candidate.copies[:], candidate.ticks[:] = True, (3, 1), (200, 600)
    candidate.feasible[:] = 2, 1
    single = candidate.without_copies()
    assert single.instance(space).digest == candidate.instance(space).digest
    assert single.feasible.tolist() == [1, 1, 0, 1]
    assert candidate.instance(space).conflicts.primary.sum() == 6


def test_it_reaches_the_sharper_bound_of_heavy_ordering():
    space = Space(2, 1, 6, demands=Demands.HEAVY)
    witness = last_witness(mwfs.heavy_ordering, space, calls=40_000, score=2.45)
    assert 2.45 <= witness.ratio <= 2.5
    assert witness.is_proven
    assert witness.weight == plain.heavy_ordering(plain.Problem.of(witness.instance)).weight
    assert len(witness.instance) <= 6


def test_an_algorithm_that_errs_only_on_large_instances_is_caught(monkeypatch):
    monkeypatch.setattr("experiments.hunt.search.restarts._FIRST_RUN", 1)
    monkeypatch.setattr("experiments.hunt.search.restarts._STEPS_OF_ROUND", 5)

    @mwfs.algorithm
    def tires(instance):
        return baselines.exact(instance) if len(instance) < 15 else [0]

    witness = last_witness(tires, Space(1, 1, 30, demands=Demands.UNIT), calls=25, score=1.01)
    assert witness.ratio > 1
    assert len(witness.instance) == 15


def test_a_seed_fixes_the_witness():
    space = Space(1, 2, 5)
    first, again, *others = (
        last_witness(mwfs.general_ordering, space, seed, calls=80).instance.digest
        for seed in (3, 3, 4, 5)
    )
    assert first == again
    assert set(others) != {first}


@pytest.mark.parametrize("requests", [1, 2])
@pytest.mark.parametrize("model", [Model.EXPLICIT, Model.UNIFORM])
def test_the_smallest_spaces(requests, model):
    space = Space(1, 1, requests, model=model)
    witness = last_witness(mwfs.greedy, space, calls=100)
    assert 1 <= len(witness.instance) <= requests
    assert 1 <= witness.ratio <= requests


def test_shrinking_drops_the_bystander_and_rounds():
    ticks, weights = [299, 298, 300, 17], [9_871, 9_702, 10_000, 3]
    conflicts, ordering = [(0, 1), (0, 2), (1, 2)], [0, 1, 2, 3]
    instance = Instance.from_conflicts(ticks, weights, conflicts, resolution=600, ordering=ordering)
    objective = Ratio(HuntQuestion(mwfs.light_ordering), Space(1, 1, 4, demands=Demands.LIGHT))
    candidate = Candidate.of(instance, objective.space)
    candidate.feasible[:2] = True
    objective.evaluate(candidate)
    small = shrunk(candidate, objective, Budget())
    assert small.ticks.tolist() == [300, 300]
    assert small.weights.tolist() == [1, 1]
    assert candidate.ratio < small.ratio == 2


def test_a_tie_in_the_ordering_is_reported():
    # In a clique on one channel all loads are equal. The light request goes last, and wins.
    clique = Instance.from_conflicts(
        ["1/2", "1/4", "1/4", "1/4"],
        [100, 49, 48, 47],
        [(a, b) for a in range(4) for b in range(a)],
    )
    ties = ties_of(mwfs.light_orientation, clique)
    assert mwfs.light_orientation(clique).weight == 100
    assert ties.in_ordering
    assert ties.best_weight > 100


def test_a_tie_in_the_lp_is_reported():
    # x = (1/2, 0, 0) and (0, 1/2, 1/2) are both optimal.
    links = {"endpoints": [(0, 1), (0, 2), (3, 4)], "orientation": [(0, 1), (0, 2)], "channels": 2}
    found = [
        ties_of(mwfs.heavy_orientation, Instance.from_conflicts([1] * 3, w, [(0, 2)], **links))
        for w in ([4, 3, 2], [9, 3, 2])
    ]
    assert found[0].matter
    assert not found[1].matter


def test_only_orientation_variants_have_ties():
    alone = Instance.from_conflicts(["1/2", 1], [3, 4])
    assert ties_of(mwfs.general_ordering, alone) is None
    assert not ties_of(mwfs.general_orientation, alone).matter
