import json
import shlex
from fractions import Fraction
from random import Random

import pytest

import baselines
import mwfs
from experiments.claims import claims_of
from experiments.configs.composing import compose_jobs
from experiments.configs.hunt import HuntConfig
from experiments.configs.hunt_question import question_of
from experiments.configs.hunt_space import space_of
from experiments.hunt.edits.mutations import Round
from experiments.hunt.search.annealing import random_candidate
from experiments.hunt.search.objectives import objective_of
from experiments.instances.family import benchmark_family
from mwfs import Instance, formats
from mwfs.paper import plain

PLUGIN = """\
import random
import mwfs

def first_k(name):
    @mwfs.algorithm(name=name)
    def algorithm(instance, k=1):
        alone = [a for a in range(len(instance)) if not len(instance.neighbours(a))]
        return alone[:k] or [0]
    return algorithm

few = first_k("few")

def lightest_last(instance):
    return (-instance.weights).argsort(kind="stable")

@mwfs.algorithm(scope="light", ordering=lightest_last, bound=lambda mu, channels: 1.2 * mu)
def reordered(instance):
    return mwfs.light_ordering(instance)

@mwfs.algorithm
def lucky(instance):
    return [random.randrange(len(instance))]
"""


@pytest.fixture
def hunt(in_process, tmp_path):
    (tmp_path / "mine.py").write_text(PLUGIN)

    def run(*keys, code=0):
        done = in_process("hunt", *keys, "output=out", code=code)
        record = json.loads((tmp_path / "out/hunt.json").read_text())
        return done.stdout, record, formats.read_instance(tmp_path / "out/witness.json")

    return run


def replayed_weight(in_process, report):
    (line,) = (line for line in report.splitlines() if line.strip().startswith("replay"))
    return json.loads(in_process(*shlex.split(line)[2:], "--json").stdout)["weight"]


def test_against_maximises_the_opponents_weight(hunt):
    keys = ("algorithm=greedy", "against=light_ordering", "channels=1", "stop_at=1.2")
    report, record, witness = hunt(*keys)
    ours, theirs = mwfs.greedy(witness).weight, mwfs.light_ordering(witness).weight
    assert record["against_ratio"] == pytest.approx(theirs / ours)
    assert record["against_ratio"] >= 1.2
    assert record["opt_lower"] == baselines.exact(witness).weight
    assert "greedy against light_ordering" in report


def test_a_step_of_a_proof_is_brought_to_equality(hunt):
    _, record, witness = hunt("claim=claim_3_3", "channels=1", "requests=3", "stop_at=0.95")
    run = plain.light_ordering(plain.Problem.of(witness))
    kept = sum(run.discounted[a] for a in run.candidates)
    assert record["closest"] == pytest.approx(baselines.exact(witness).weight / (2 * kept))
    assert record["closest"] >= 0.95
    assert (record["algorithm"], record["claim_verdict"]) == ("light_ordering", "holds")


def test_a_lemma_is_brought_to_equality(hunt):
    report, record, witness = hunt("claim=lemma_2_2", "requests=3", "stop_at=1")
    assert record["closest"] == 1
    # Equality on two channels takes a request with an earlier neighbour at each of its ends.
    assert (len(witness), witness.conflicts.primary.sum()) == (3, 4)
    assert "ratio:" not in report


def test_a_packing_comes_near_the_constant_of_section_6(hunt):
    _, record, witness = hunt("claim=section_6_uniform", "stop_at=0.6")
    assert witness.geometry.is_uniform
    assert record["mu"] == plain.local_independence(plain.Problem.of(witness), False) == 4
    assert record["closest"] == pytest.approx(4 / 6)


def test_every_claim_gets_a_space_in_which_it_applies():
    names = [claim.name for claim in claims_of([mwfs.improved])]
    for config in compose_jobs("hunt", ["-m", f"claim={','.join(names)}"], HuntConfig).jobs:
        question = question_of(config)
        space = space_of(config, question, None)
        candidate = random_candidate(Round(space, Random(1)), 3)
        candidate.feasible[0] = 1
        objective_of(question, space).evaluate(candidate)
        assert candidate.score > 0, config.claim


def test_a_large_start_keeps_its_own_channels_and_is_never_lost(hunt, tmp_path):
    start = benchmark_family(70, 3, resolution=7).instance(0)
    formats.write_instance(start, tmp_path / "start.json")
    before = baselines.exact(start).weight / mwfs.greedy(start).weight
    _, record, witness = hunt("algorithm=greedy", "start=start.json", "calls=150")
    assert record["ratio"] > before
    assert (witness.channels, record["config"]["requests"]) == (3, 78)
    assert witness.geometry.is_uniform


def test_a_start_that_rounding_would_spoil_stays_the_witness(hunt, tmp_path):
    tiny = Fraction(1, 10**15 + 37)
    start = Instance.from_conflicts([tiny, 1], [2, 10**15], [(0, 1)])
    formats.write_instance(start, tmp_path / "start.json")
    _, record, witness = hunt("algorithm=greedy", "start=start.json", "calls=20")
    assert (record["ratio"], witness.demand(0)) == (10**15 / 2, tiny)


def test_parameters_are_swept_and_replayed(in_process, tmp_path):
    (tmp_path / "mine.py").write_text(PLUGIN)
    keys = ("plugins=[mine.py]", "algorithm=few,knapsack", "+params.k=2,3", "calls=30", "workers=2")
    reports = in_process("hunt", "-m", *keys, "output=out").stdout
    folders = ["algorithm=few,params.k=2", "algorithm=few,params.k=3", "algorithm=knapsack"]
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == folders
    record = json.loads((tmp_path / "out" / folders[0] / "hunt.json").read_text())
    assert record["params"] == {"k": 2}
    first = reports[: reports.index("few (k=3)")]
    assert "--param k=2" in first
    assert replayed_weight(in_process, first) == record["weight"]


def test_mu_is_limited_and_named_on_a_plugins_own_ordering(hunt):
    keys = ("plugins=[mine.py]", "algorithm=reordered", "channels=1", "stop_at=1.3")
    report, record, witness = hunt(*keys, code=1)
    handed = witness.with_ordering((-witness.weights).argsort(kind="stable"))
    assert record["mu"] == plain.local_independence(plain.Problem.of(handed), False) == 1
    assert record["weight"] == mwfs.light_ordering(handed).weight
    assert (
        "μ = 1 was measured on the ordering that the algorithm declares (lightest_last)" in report
    )


def test_a_plugin_that_uses_the_global_generator_replays(hunt, in_process):
    report, record, _ = hunt("plugins=[mine.py]", "algorithm=lucky", "algorithm_seed=5", "calls=40")
    assert "does not repeat" not in report
    assert "--seed 5" in report
    assert replayed_weight(in_process, report) == record["weight"]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (["claim=lemma_22"], "lemma_2_2"),
        (["claim=claim_3_3", "algorithm=greedy"], "is about light_ordering"),
        (["claim=lemma_2_2", "against=greedy"], "not both"),
        (["claim=section_7_one_channel_ordering", "channels=2"], "meets the premise"),
        (["claim=section_6_uniform", "geometry=symmetric"], "geometry must be uniform"),
        (["against=heavy_ordering"], "cannot be compared"),
        (["+params.k=2"], "no chosen algorithm has a parameter 'k'"),
        (["start=star.json", "requests=2"], "at least 3 for star.json"),
        (["start=star.json", "mu=1"], "at least 2 for star.json"),
        (["start=star.json", "geometry=uniform"], "explicit for star.json"),
        (["start=star.json", "algorithm=heavy_ordering"], "has no heavy request"),
        (["start=star.json", "algorithm=greedy", "demands=heavy"], "holds all of star.json"),
    ],
)
def test_keys_that_contradict_each_other_are_refused(in_process, tmp_path, keys, message):
    star = Instance.from_conflicts(["1/2"] * 3, 1, [(0, 2), (1, 2)], ordering=[0, 1, 2])
    formats.write_instance(star, tmp_path / "star.json")
    assert message in in_process("hunt", *keys, code=2).stderr
    assert not (tmp_path / "outputs").exists()
