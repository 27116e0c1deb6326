import html
import re

import pytest

from experiments.reports.analysis.runs import Runs
from experiments.reports.folder.named_outputs import Tabulated
from experiments.reports.ledger.tally import ledger
from experiments.reports.options import TableOptions
from experiments.reports.page.rendering import render_page
from experiments.reports.tables.ratios import RatioTable
from tests.support.studies import result, study_of, tuning


def opening(rows, verdicts=("holds",)):
    return opening_of(study_of(rows, verdicts=verdicts))


def opening_of(study, **given):
    options = TableOptions.parse(given)
    runs = Runs.of(study, options)
    tables = {"ratios": Tabulated.of(runs, options)}
    page = render_page(study, RatioTable(runs, options), tables, ledger(study), [], drawings=False)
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
        ([result(), result("exact", None)], ["holds"], "Every claim that was tested held; 1 run"),
        ([result(weight=None)], ["holds"], "Every run failed"),
        ([result(weight=None, instance="")], [], "No instance could be drawn or read"),
    ],
)
def test_the_headline_follows_the_ledger(rows, verdicts, headline):
    assert opening(rows, verdicts).startswith(headline)


def test_failing_on_the_hard_instances_does_not_win():
    rows = [result("quitter", 80), result("steady", 90)]
    rows += [result("quitter", None, seed=1), result("steady", 20, seed=1)]
    text = opening(rows)
    assert "steady had the lowest mean ratio, 1.111, on the 1 instance that all solved" in text
    assert "† Runs failed, and have no ratio: quitter (1 of 2)." in text


@pytest.mark.parametrize(
    ("seeds", "test"), [(3, "needs more instances to confirm"), (9, "confirms")]
)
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
    assert "Of 2 optima, 1 stayed unproven" in text


def test_the_page_opens_with_the_users_own_algorithm_at_its_best_setting():
    text = opening_of(tuning(seeds=9), labels={"top": "Top"})
    assert text.startswith("Top (k = 2) has a mean ratio of 1.250 Every claim that was tested held")
    assert "Of its 2 settings, Top (k = 2) did best. On 9 instances" in text
    assert "it is better than knapsack, greedy and Top (k = 1)." in text


def test_a_refuted_bound_is_in_the_headline():
    rows = [result("mine", verdict="holds"), result("mine", 10, seed=1, verdict="violated")]
    text = opening(rows, ["violated"])
    assert text.startswith("mine has a mean ratio of 6.000, and its bound is refuted")
    assert "Its bound is refuted on 1 of 2 instances." in text


def test_a_selection_hides_no_failure():
    text = opening_of(study_of([result(), result("exact", None)]), algorithms="greedy")
    assert text.startswith("Every claim that was tested held; 1 run failed")
    assert "Left out: exact." in text
