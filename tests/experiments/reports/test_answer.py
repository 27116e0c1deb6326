import html
import re

import pytest

from experiments.reports.analysis import Analysis
from experiments.reports.page import render_page
from tests.support.studies import result, study_of


def opening(rows, verdicts=("holds",)):
    page = render_page(Analysis.of(study_of(rows, verdicts=verdicts)), [], drawings=False)
    words = re.sub(r"<[^>]+>", " ", page[page.index("<header") : page.index("<nav")])
    return " ".join(html.unescape(words).split())


@pytest.mark.parametrize(
    ("rows", "verdicts", "headline"),
    [
        ([result()], ["holds"], "Every claim that was tested held An mwfs study of 1 algorithm on"),
        ([result()], ["holds", "violated", "undecided"], "1 claim was violated"),
        ([result()], ["holds", "undecided"], "No claim was violated, but 1 stayed undecided"),
        ([result()], ["not_applicable"], "No claim was tested"),
        ([result(verdict="undecided")], ["holds"], "No claim was violated, but those of 1 run"),
        ([result(), result("a", None)], ["holds"], "Every claim that was tested held; 1 run fail"),
        ([result(weight=None)], ["holds"], "Every run failed"),
        ([result(weight=None, instance="")], [], "Every run failed"),
    ],
)
def test_the_headline_follows_the_ledger(rows, verdicts, headline):
    assert opening(rows, verdicts).startswith(headline)


def test_failing_on_the_hard_instances_does_not_win():
    rows = [result("quitter", 80), result("steady", 90)]
    rows += [result("quitter", None, seed=1), result("steady", 20, seed=1)]
    text = opening(rows)
    assert "steady had the lowest mean ratio, 1.111, on the 1 instance that all solved" in text
    assert "1 of 4 runs failed: quitter (1 × error)" in text


@pytest.mark.parametrize(("seeds", "test"), [(3, "needs more seeds to confirm"), (9, "confirms")])
def test_a_lead_is_confirmed_only_by_enough_seeds(seeds, test):
    weights = {"a": 80, "b": 50, "exact": 100}
    text = opening([result(n, w, seed=s) for n, w in weights.items() for s in range(seeds)])
    assert "leaving aside exact, a had the lowest mean ratio, 1.250" in text
    assert f"the paired test {test} the lead" in text


def test_unproven_optima_and_the_nearest_bound_are_named():
    rows = [result(optimum=(100, 110), bound=4.0), result(weight=100, seed=1, bound=1.0)]
    text = opening(rows)
    assert "greedy had a ratio of [2.000, 2.200] against a bound of 4" in text
    assert "leaves aside 1 optimal run with a bound of 1" in text
    assert "1 of 2 optima stayed unproven" in text
