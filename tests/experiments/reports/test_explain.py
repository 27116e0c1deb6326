from fractions import Fraction

import pytest

import mwfs
from experiments.commands import explain
from experiments.execution.one_instance import evaluate
from experiments.instances.family import benchmark_family
from experiments.reports.explanation.arc_diagram import MOST_REQUESTS, arc_diagram
from experiments.reports.explanation.facts import Explanation, as_on_paper

PLUGIN = """
import mwfs

@mwfs.algorithm(bound=lambda mu, channels: 1)
def backwards(instance):
    return mwfs.local_ratio(instance, instance.ordering[::-1], "heavy").selected[:1]
"""


@pytest.fixture
def explained(tmp_path, monkeypatch, capsys):
    """Three requests that all conflict, on one channel."""
    monkeypatch.chdir(tmp_path)
    pairs = [(0, 1), (0, 2), (1, 2)]
    clique = mwfs.Instance.from_conflicts(
        ["1/2", "1/2", "1/3"], [2, 5, 4], pairs, ordering=[0, 1, 2]
    )
    mwfs.write_instance(clique, "a.json")

    def run(*arguments, code=0):
        assert explain.main(["a.json", *arguments]) == code
        return [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]

    return run


def test_a_run_is_worked_as_on_paper(explained, tmp_path):
    lines = explained("-a", "general_ordering", "--plot", "a.svg")
    # w̄(r1) = 5 − 1/2 · 4 / (2/3), and w̄(r0) = 2 − 1/2 · (2 / (1/2) + 4 / (2/3)).
    first = lines.index("r0 1/2 2 -3 no 1/2 – r1 r2")
    assert lines[first + 1 : first + 3] == [
        "r1 1/2 5 2 yes 1/2 yes yes r0 r2",
        "r2 1/3 4 4 yes 5/6 yes yes r0 r1",
    ]
    assert lines[-5:] == [
        "weight 9",
        "optimum 9",
        "ratio 1",
        "bound 3, at μ = 1",
        "used 33.3% of the bound",
    ]
    assert (tmp_path / "a.svg").read_bytes().startswith(b"<?xml")


def test_any_other_algorithm_stands_beside_the_optimum_and_a_long_run_is_summed_up(explained):
    assert "r1 1/2 5 yes yes r0 r2" in explained("-a", "greedy")
    lines = explained("-a", "threshold_ordering", "--rows", "1")
    assert "both 2 9 r1 and r2" in lines
    assert not any(line.startswith("r1 ") for line in lines)


def test_a_plugin_is_worked_too_and_its_violation_is_the_exit_code(explained, tmp_path):
    (tmp_path / "mine.py").write_text(PLUGIN)
    lines = explained("-a", "backwards", "--plugin", "mine.py", code=1)
    assert "r2 1/3 4 -1 no 0 – yes r1 r0" in lines
    assert "used 180.0% of the bound" in lines


def test_the_diagram_has_each_conflict_by_its_kind_and_both_selections():
    instance = benchmark_family(8, 2).instance(3)
    evaluation = evaluate(instance, [mwfs.light_ordering], mwfs.Settings())
    facts = Explanation.of(evaluation, mwfs.light_ordering, [])
    [axes] = arc_diagram(facts).axes
    primary = instance.restricted(mwfs.Scope.LIGHT).conflicts.primary
    arcs = [2 * len(each.get_segments()) for each in axes.collections]
    assert arcs == [(~primary).sum(), primary.sum()]
    dots = [len(line.get_xdata()) for line in axes.lines]
    assert dots == [len(facts.best), len(facts.order), len(facts.chosen)]


def test_of_a_large_instance_a_part_is_drawn():
    path = mwfs.Instance.from_conflicts([1] * 50, 1, [(a, a + 1) for a in range(49)])
    facts = Explanation.of(evaluate(path, [mwfs.greedy], mwfs.Settings()), mwfs.greedy, [])
    assert len(arc_diagram(facts).axes[0].lines[1].get_xdata()) == MOST_REQUESTS


def test_a_fraction_of_thousands_of_digits_is_rounded():
    assert as_on_paper(Fraction(3**10_000 + 1, 3**10_001)) == "≈0.33333"
