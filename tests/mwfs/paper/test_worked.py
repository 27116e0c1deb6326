import pickle
from fractions import Fraction

import pytest

import mwfs
from mwfs.paper import plain
from mwfs.paper.worked import MOST_RUNS, worked
from tests.support.cases import clique
from tests.support.instances import random_instance


@pytest.mark.parametrize("algorithm", [mwfs.general_orientation, mwfs.threshold_ordering])
def test_each_step_is_that_of_the_plain_transcription(algorithm):
    for seed in range(12):
        instance = random_instance(seed)
        solution, runs = worked(algorithm, instance)
        assert solution.selected.tolist() in [sorted(run.selected) for run in runs]
        problem = plain.Problem.of(instance)
        for run in pickle.loads(pickle.dumps(runs)):
            expected = dict(plain.phase_1(problem, run.order, run.rules == "light"))
            assert {step.request: step.discounted for step in run.steps} == expected
            for step in run.steps:
                fits = step.load <= 1 if run.rules == "light" else step.load < 1
                assert (step.kept, step.admitted) == (step.discounted > 0, step.kept and fits)


def test_a_plug_in_shows_its_first_runs_and_its_heaviest():
    @mwfs.algorithm
    def restarts(instance):
        for _ in range(2 * MOST_RUNS):
            mwfs.local_ratio(instance, [0], "heavy")
        return mwfs.local_ratio(instance, [0, 1], "heavy", discount=lambda a, b: Fraction(2, 3))

    _, runs = worked(restarts, clique([1, 1], [1, 5]))
    assert len(runs) == MOST_RUNS + 1
    assert [step.discounted for step in runs[-1].steps] == [Fraction(-7, 3), 5]
