"""The options that make a table ready for a paper."""

import re

import pytest

from experiments import latex_table, paired_comparison, ratio_statistics, ratio_table
from mwfs import InputError
from tests.support.studies import AWKWARD, compile_latex, result, study_of, swept_study, tuning

SWEPT = swept_study(seeds=9).results


def rows_of(latex):
    body = latex[latex.index(r"\midrule") : latex.index(r"\bottomrule")]
    return [line.removesuffix(r" \\").split(" & ") for line in body.splitlines() if "&" in line]


def bold_in(latex):
    return [
        (row[0], place) for row in rows_of(latex) for place, c in enumerate(row) if "textbf" in c
    ]


def test_algorithms_are_chosen_ordered_and_named():
    table = ratio_table(
        SWEPT,
        algorithms=["slot_cpsat", "general_ordering"],
        where={"channels": "1.0"},
        labels={"general_ordering": "Wan", "requests": "n", "requests:20": "small"},
        columns="requests",
    )
    assert table.index.tolist() == ["slot_cpsat", "Wan"]
    assert table.columns.tolist() == [("n", "small"), ("n", "100")]
    own = SWEPT.query("algorithm == 'general_ordering' and channels == 1 and requests == 100")
    assert table.loc["Wan", ("n", "100")] == f"{(100 / own['weight']).mean():.3f}"


def test_a_label_is_text_unless_it_is_given_as_maths():
    results = study_of([result("a"), result("b")]).results
    latex = latex_table(results, labels={"a": r"$\alpha$"}, math_labels={"b": r"B & $\beta_1$"})
    names = [line.rpartition(" & 2.000 & ")[0] for line in latex.splitlines() if "2.000" in line]
    assert names == [r"\$\textbackslash{}alpha\$", r"B \& $\beta_1$"]


def test_two_algorithms_cannot_share_a_label():
    with pytest.raises(InputError, match="both be shown as greedy"):
        latex_table(SWEPT, labels={"slot_cpsat": "greedy"})


def test_the_interval_after_plus_minus_covers_the_bootstraps():
    numbers = ratio_statistics(SWEPT, "algorithm", where={"channels": 1})
    cells = ratio_table(SWEPT, rows="algorithm", where={"channels": 1}, value="mean+-ci", digits=4)
    for row, cell in zip(numbers.itertuples(), cells.iloc[:, 0], strict=True):
        mean, side = map(float, cell.rstrip("†").split(" ± "))
        assert mean == round(row.mean_upper, 4)
        assert 0 <= side - max(row.ci_upper - row.mean_upper, row.mean_upper - row.ci_lower) < 1e-4


@pytest.mark.parametrize(
    ("value", "cell"),
    [
        ("mean+-ci", "[2.00, 2.01] ± 0.01"),
        ("mean±sd", "[2.00, 2.01] ± 0.00"),
        ("mean(worst)", "[2.00, 2.01] ([2.00, 2.01])"),
        ("geomean", "[2.00, 2.01]"),
        ("median(extras.steps)", "[2.00, 2.01] (7.00)"),
    ],
)
def test_an_unproven_optimum_is_an_interval_in_every_style(value, cell):
    rows = [result(optimum=(100, 100.1), **{"extras.steps": 7}), result(seed=1)]
    assert ratio_table(study_of(rows).results, value=value, digits=2).iloc[0, 0] == cell


def test_the_best_of_each_column_is_bold_within_its_scope():
    weights = {"a": (80, 50), "b": (50, 80), "c": (79.9, 20)}
    rows = [result(n, w, requests=10 * i) for n in weights for i, w in enumerate(weights[n], 1)]
    rows += [result("d", 99, scope="light"), result("e", 100), result("e", None, seed=1)]
    results = study_of(rows).results
    latex = latex_table(results, columns="requests", digits=2, bold=True)
    assert bold_in(latex) == [("a", 2), ("b", 3), ("c", 2)]
    assert r"1.00\rlap{$^{\dagger}$}" in latex
    across = latex_table(results, algorithms="a,b", columns="algorithm", value="weight", bold=True)
    assert bold_in(across) == [("10", 1), ("20", 2)]


def test_entries_are_marked_against_the_baseline_cell_by_cell():
    weights = {"a": (60, 40), "base": (50, 50), "same": (50, 50)}
    rows = [
        result(name, weight, seed=seed, requests=10 * size)
        for name in weights
        for size, weight in enumerate(weights[name], 1)
        for seed in range(8)
    ]
    table = ratio_table(study_of(rows).results, columns="requests", baseline="base", digits=1)
    assert table.to_numpy().tolist() == [["1.7⁺", "2.5⁻"], ["2.0", "2.0"], ["2.0", "2.0"]]


def test_choosing_algorithms_narrows_holms_family():
    pair = {"algorithms": ["greedy", "general_ordering"]}
    [narrow] = paired_comparison(SWEPT, **pair).itertuples()
    wide = paired_comparison(SWEPT).query("first == 'greedy' and second == 'general_ordering'")
    assert narrow.p_holm == narrow.p == wide["p"].item() < wide["p_holm"].item()


def test_a_parameter_runs_across_the_top():
    results = tuning().results
    table = ratio_table(results, columns="params.k", baseline="greedy", digits=2)
    assert table.columns.tolist() == [("k", "1"), ("k", "2")]
    assert table.to_numpy().tolist() == [["4.00⁻"] * 2, ["2.00"] * 2, ["2.50⁻", "1.25⁺"]]
    assert "The entries of knapsack and greedy do not depend on k." in table.attrs["notes"]
    kept = ratio_statistics(results, where={"params.k": 2})
    assert kept[["algorithm", "mean_upper"]].to_numpy().tolist()[1:] == [
        ["greedy", 2],
        ["top", 1.25],
    ]
    with pytest.raises(InputError, match=r"several values of params\.k"):
        ratio_table(results, baseline="top")


def test_two_settings_are_compared_and_one_can_be_the_baseline():
    results = tuning().results
    pairs = paired_comparison(results, algorithms="top")
    columns = ["params.k", "second.params.k", "wins", "outcome"]
    assert pairs[columns].to_numpy().tolist() == [[2, 1, 8, "better"]]
    table = ratio_table(results, value="mean", baseline="top(k=1)", digits=2)
    assert table["mean"].tolist() == ["4.00⁻", "2.00⁺", "2.50", "1.25⁺"]


def test_the_best_of_a_grid_of_parameters_is_bold():
    grid = [(a, b) for a in (1, 2) for b in (1, 2)]
    rows = [result("top", 20 * a + b, **{"params.a": a, "params.b": b}) for a, b in grid]
    latex = latex_table(study_of(rows).results, rows="params.a", columns="params.b", bold=True)
    assert bold_in(latex) == [("2", 2)]


def test_a_measured_key_is_binned_where_it_has_many_values():
    rows = [
        result(weight=100 / (1 + s), seed=s, mean_degree=s / 2, mu=1 + s // 8) for s in range(12)
    ]
    results = study_of([*rows, result("mine", seed=11, mean_degree=5.5)]).results
    table = ratio_statistics(results, "mean_degree", algorithms="greedy", bins=3)
    expected = [["0–1.5", 4, 2.5], ["2–3.5", 4, 6.5], ["4–5.5", 4, 10.5]]
    assert table[["mean_degree", "instances", "mean_upper"]].to_numpy().tolist() == expected
    by_mu = ratio_statistics(results, "mu")
    expected = [[1, "greedy", 8], [2, "greedy", 4], [2, "mine", 1]]
    assert by_mu[["mu", "algorithm", "instances"]].to_numpy().tolist() == expected
    assert any("without a μ" in note for note in by_mu.attrs["notes"])


def test_swept_values_read_as_typed_and_in_order():
    values = [0.1 + 0.2, 0.3, 0.1 * 7, 1 / 3]
    rows = [result(seed=seed, **{"params.t": value}) for seed, value in enumerate(values)]
    table = ratio_table(study_of(rows).results, columns="params.t", value="instances")
    assert table["t"].iloc[0].to_dict() == {"0.3": "2", "0.3333333333333333": "1", "0.7": "1"}
    rows = [result(**{"params.t": text}) for text in ("1/3", "0.5", "0.25")]
    table = ratio_table(study_of(rows).results, columns="params.t")
    assert table["t"].columns.tolist() == ["0.25", "1/3", "0.5"]


def test_the_default_has_no_constant_column_and_no_glossary():
    rows = [result(n, w + s, seed=s, mu=2) for n, w in (("a", 50), ("b", 8)) for s in range(3)]
    latex = latex_table(study_of(rows).results)
    assert r"algorithm & \multicolumn{1}{c}{mean $\pm$ 95\% CI} & worst \\" in latex
    assert r"\raggedright Throughout: $\mu$ 2 and proven 3/3." in latex
    assert "Ratio =" not in latex
    assert "Ratio = optimum / weight." in latex_table(study_of(rows).results, notes=True)


def test_decimal_points_align():
    rows = [result(name, seconds=s) for name, s in (("a", 0.0012), ("b", 0.25))]
    cells = [row[1] for row in rows_of(latex_table(study_of(rows).results, value="seconds"))]
    assert cells == ["0.0012", r"0.25\phantom{00}"]


def test_a_wide_table_is_split_to_fit_a_column_of_a_paper(tmp_path):
    results = swept_study(seeds=3, sizes=range(10, 130, 10), extra=[AWKWARD, "x" * 9 + "_y" * 20])
    options = {"columns": "requests", "rows": "algorithm", "value": "mean+-ci", "digits": 2}
    options |= {"where": {"channels": 1}, "bold": True, "baseline": "greedy", "caption": AWKWARD}
    latex = latex_table(results.results, width=3.15, latex_label="tab:a", **options)
    sizes = re.findall(r"\\multicolumn\{1\}\{c(?:@\{\})?\}\{(\d+)\}", latex)
    assert sizes == [str(size) for size in range(10, 130, 10)]
    assert latex.count(r"\label{tab:a}") == 1
    assert "(continued)" in latex
    wide = latex_table(results.results, width=6.4, **options)
    assert r"\begin{table*}" in wide
    assert 1 < wide.count(r"\toprule") < latex.count(r"\toprule")
    compile_latex(f"Text. {latex} {wide}", tmp_path, "twocolumn")


def test_a_column_of_the_users_own_is_a_key():
    results = SWEPT.assign(band=SWEPT["requests"].map({20: "small", 100: "large"}))
    assert "band" not in ratio_statistics(results)
    assert ratio_statistics(results, "band")["band"].unique().tolist() == ["large", "small"]
