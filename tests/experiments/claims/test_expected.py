"""Expected claims: the test by simulation, and then in a study, in `verify` and in a hunt."""

from fractions import Fraction

import numpy as np
import pytest

import baselines
import mwfs
from experiments import load_study
from experiments.claims.expected import CONFIDENCE, SeededRun, verify_expected
from experiments.claims.interval import Interval
from experiments.hunt.hunting import worst_case
from experiments.hunt.space import Space
from tests.support.cases import clique
from tests.support.sweeps import write_plugin

ONE = Interval.exactly(1)
# Of weight / optimum, each with the true ratio to its mean.
LAWS = {
    "coin": (2, lambda rng, n: rng.random(n) < 1 / 2),
    "rare success": (20, lambda rng, n: rng.random(n) < 1 / 20),
    "rare failure": (20 / 19, lambda rng, n: rng.random(n) < 19 / 20),
    "uniform": (2, lambda rng, n: rng.random(n)),
    "steady but for a jackpot": (2, lambda rng, n: np.where(rng.random(n) < 1 / 51, 1, 0.49)),
}


def verdict(weights, bound, tests=1, optimum=ONE):
    runs = [SeededRun(weight, None if weight is None else bound) for weight in weights]
    return verify_expected("claim", runs, optimum, tests).verdict


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize(("instances", "looks"), [(1, (10, 20, 50, 100, 200)), (5, (100,))])
def test_a_tight_claim_gets_a_verdict_no_more_often_than_stated(law, instances, looks):
    (bound, draw), rng, studies = LAWS[law], np.random.default_rng(0), 150
    verdicts = [
        {
            verdict(weights[:count], bound, instances)
            for weights in (draw(rng, looks[-1]).tolist() for _ in range(instances))
            for count in looks
        }
        for _ in range(studies)
    ]
    for wrong in ("violated", "holds"):
        assert sum(wrong in each for each in verdicts) <= (1 - CONFIDENCE) * studies


@pytest.mark.parametrize(
    ("law", "bound", "expected"),
    [
        ("coin", 1.3, "violated"),
        ("uniform", 1.5, "violated"),
        ("rare success", 3, "violated"),
        ("steady but for a jackpot", 1.7, "violated"),
        ("uniform", 3, "holds"),
    ],
)
def test_a_hundred_seeds_decide_a_clear_case_among_ten_instances(law, bound, expected):
    rng = np.random.default_rng(1)
    verdicts = [verdict(LAWS[law][1](rng, 100).tolist(), bound, tests=10) for _ in range(100)]
    assert verdicts.count(expected) >= 90


def test_what_is_not_known_never_helps_a_verdict():
    assert [verdict([0] * count, 1) for count in (9, 10)] == ["undecided", "violated"]
    assert verdict([0.3] * 20, 2) == "violated"
    assert verdict([0.3] * 20, 2, tests=10_000) == "undecided"
    assert verdict([0.3] * 20 + [None] * 10, 2) == "undecided"
    assert verdict([0.3] * 99, 2, optimum=Interval(Fraction(1, 2), Fraction(1))) == "undecided"
    assert verdict([1] * 99, 1) == "undecided"


def test_expected_needs_a_bound():
    with pytest.raises(mwfs.InputError, match="together with a bound"):
        mwfs.algorithm(expected=True)


RANDOMISED = """
    import random

    def any_one(instance):
        return [random.randrange(len(instance))]

    false = mwfs.algorithm(any_one, name="false_", bound=lambda mu, channels: 1.5, expected=True)
    true = mwfs.algorithm(any_one, name="true_", bound=lambda mu, channels: 8, expected=True)
"""


@pytest.mark.usefixtures("no_workers")
def test_a_study_and_a_file_get_their_verdicts_over_the_seeds(tmp_path, in_process):
    # One run in four has ratio 1, and the others 100. The ratio to the mean is 3.88.
    mwfs.write_instance(clique([1] * 4, [100, 1, 1, 1]), tmp_path / "four.json")
    sweep = ("run", "-m", write_plugin(tmp_path, RANDOMISED), "algorithms=[false_,true_]")
    sweep += ("instances=four.json", "figures=false", "output=out")
    in_process(*sweep, "algorithm_seed=range(3)")
    assert set(load_study("out")["verdict"]) == {"undecided"}
    in_process(*sweep, "algorithm_seed=range(3,40)", code=1)
    verdicts = load_study("out").groupby("algorithm")["verdict"].agg(set)
    assert verdicts["false_"] == {"violated"}
    assert "violated" not in verdicts["true_"]
    assert "over 40 seeds at 95% confidence" in " ".join(
        in_process("verify", "out", code=1).stdout.split()
    )
    alone = in_process("verify", "four.json", "--plugin", "mine.py", "-afalse_", "-atrue_", code=1)
    assert "1 violated, 0 undecided" in " ".join(alone.stdout.split())


def test_a_hunt_refutes_only_on_fresh_seeds():
    def claimed(function):
        return mwfs.algorithm(function, bound=lambda mu, channels: 2, expected=True)

    def unlucky_in_the_search(instance, seed):
        return [int(instance.weights.argmin())] if seed >= 2**30 else baselines.exact(instance)

    def any_one(instance, seed):
        return [np.random.default_rng(seed).integers(len(instance))]

    space = Space(channels=1, mu=1, requests=5)
    assert not worst_case(claimed(unlucky_in_the_search), space, calls=30).refutes
    witness = worst_case(claimed(any_one), space, calls=60)
    assert witness.refutes
    assert witness.weight == pytest.approx(witness.instance.weights.mean(), rel=0.5)
