import math
import os
import subprocess
import sys
from dataclasses import replace

import pandas as pd
import pytest
from matplotlib.colors import to_hex

from experiments import ratio_figure
from experiments.reports.analysis.runs import ALGORITHMS, Runs
from experiments.reports.figures.captioned import draw_chart, standard_charts
from experiments.reports.figures.series_looks import algorithm_looks
from experiments.reports.options import FigureKind, FigureOptions, ReportOptions
from mwfs import InputError
from tests.support.studies import result, study_of, swept_study, tuning


def figure_of(rows, **options):
    return ratio_figure(study_of(rows).results, **options)


def lines_of(figure, algorithm):
    colour = algorithm_looks([algorithm])[0].colour.lower()
    lines = (line for axes in figure.axes for line in axes.lines)
    return [line.get_xydata().tolist() for line in lines if to_hex(line.get_color()) == colour]


def names_in(legend):
    return [text.get_text() for text in legend.get_texts()]


def test_an_algorithm_has_a_look_of_its_own_even_in_grey():
    looks = algorithm_looks([*ALGORITHMS, "mine", "yours", "theirs"])
    assert len({look.colour for look in looks}) == len(looks)
    assert len({(look.marker, look.is_hollow) for look in looks}) == len(looks)
    assert algorithm_looks(["improved"]) == [looks[ALGORITHMS.index("improved")]]


def test_the_line_goes_through_the_means():
    weights = {(1, 0): 50, (1, 1): 25, (4, 0): 100, (4, 1): 50}
    rows = [result(weight=w, seed=s, channels=c) for (c, s), w in weights.items()]
    assert lines_of(figure_of(rows, x="channels"), "greedy") == [[[1, 3], [4, 1.5]]]
    assert lines_of(figure_of(rows, x="channels", y="worst"), "greedy") == [[[1, 4], [4, 2]]]


def test_a_profile_counts_failures_and_the_unfavourable_end():
    rows = [result(weight=100), result(weight=None, seed=1)]
    rows += [result(seed=2), result(optimum=(100, 150), seed=3)]
    [steps] = lines_of(figure_of(rows, kind="profile"), "greedy")
    assert steps[1:-1] == [[1, 0.25], [2, 0.5], [3, 0.75]]
    assert steps[-1][1] == 0.75


def test_an_unproven_share_of_the_bound_is_hollow():
    rows = [result(bound=8.0), result(optimum=(100, 200), seed=1, bound=8.0)]
    dots = figure_of(rows, kind="bound_used").axes[0].collections[0]
    assert dots.get_offsets()[:, 0].tolist() == [0.25, 0.5]
    colour = algorithm_looks(["greedy"])[0].colour.lower()
    assert [to_hex(fill) for fill in dots.get_facecolors()] == [colour, "#ffffff"]


@pytest.mark.parametrize(
    ("rows", "names"),
    [
        ([result()], ["profile", "quality_by_time"]),
        ([result(weight=None)], []),
        ([result(weight=0, bound=2.0, demands=kind) for kind in ("light", "unit")], ["profile"]),
    ],
)
def test_a_thin_study_gets_the_figures_that_it_supports(rows, names):
    runs = Runs.of(study_of(rows, ["demands"] if "demands" in rows[0] else []))
    charts = dict(standard_charts(runs, ReportOptions()))
    assert list(charts) == names
    for chart in charts.values():
        assert chart.images(("svg",))["svg"].startswith(b"<?xml")


def test_algorithms_on_the_same_requests_share_a_panel():
    everyone = ["general_ordering", "knapsack", "greedy", "improved", "exact", "mine"]
    rows = [*map(result, everyone), result("light_ordering", scope="light")]
    legends = [names_in(axes.get_legend()) for axes in figure_of(rows, x="requests").axes]
    assert legends == [everyone, ["light_ordering"]]


def test_a_plugin_keeps_its_look_whatever_else_is_shown():
    results = study_of([result(name, bound=4.0) for name in ("b", "c", "a")]).results
    results.attrs["versions"] = [[name, "unknown"] for name in "bca"]

    def looks(results, **options):
        [legend] = ratio_figure(results, **options).legends
        handles = ((each.get_color(), each.get_marker()) for each in legend.legend_handles)
        return dict(zip(names_in(legend), handles, strict=True))

    all_three = looks(results, x="requests")
    assert len(set(all_three.values())) == 3
    assert looks(results, kind="profile", algorithms="c,a").items() < all_three.items()
    assert looks(results[results["algorithm"] == "a"], x="requests").items() < all_three.items()


def test_progress_is_the_median_ratio_and_waits_for_most_instances():
    rows = [result(weight=w, seed=s, seconds=8.0) for s, w in enumerate((100, 80, 50, None))]
    steps = [("row0", 1, 20), ("row0", 4, 100), ("row1", 2, 25), ("row2", 3, 50)]
    progress = pd.DataFrame(steps, columns=["row", "seconds", "weight"])
    runs = Runs.of(replace(study_of(rows), progress=progress))
    chart = draw_chart(runs, FigureOptions(kind=FigureKind.PROGRESS))
    [line] = lines_of(chart.figure, "greedy")
    medians = [next(y for x, y in line if x >= moment) for moment in (1.5, 2.5, 3.5, 5, 9)]
    assert medians == pytest.approx([math.nan, math.nan, 4.5, 3, 1.625], nan_ok=True)
    assert "no solution yet" in chart.caption


def test_a_scatter_has_a_point_for_each_instance_and_counts_the_sides():
    weights = [(100, 50), (80, 50), (25, 50), (40, 40), (0, 10), (None, 10)]
    rows = [
        result(n, w, seed=s)
        for s, both in enumerate(weights)
        for n, w in zip("ab", both, strict=True)
    ]
    figure = figure_of(rows, kind="scatter", algorithms="b,a")
    [axes] = figure.axes
    assert axes.collections[0].get_offsets().tolist() == [[2, 1], [2, 1.25], [2, 4], [2.5, 2.5]]
    counts = ["above: b better on 2", "on the diagonal: 1 equal", "below: a † better on 2"]
    assert names_in(figure.legends[0]) == counts
    assert "counted but not drawn (1)" in figure.get_label()


def test_the_user_chooses_series_panels_size_and_scales():
    figure = ratio_figure(
        swept_study().results,
        algorithms=["greedy", "general_ordering"],
        x="requests",
        y="seconds",
        series="channels",
        size="5x2",
        log="y",
        labels={"requests": "size $n$", "greedy": "Greedy"},
    )
    assert figure.get_size_inches().tolist() == [5, 2]
    assert [axes.get_title("left") for axes in figure.axes] == ["Greedy", "general_ordering"]
    assert names_in(figure.legends[0]) == ["λ = 1 †", "λ = 3"]
    axes = figure.axes[0]
    assert (axes.get_xscale(), axes.get_yscale()) == ("linear", "log")
    assert axes.get_xlabel() == r"size \$n\$"
    assert figure.get_label().endswith("Left out: light_ordering and slot_cpsat.")


def test_a_parameter_is_an_axis_along_which_the_others_are_level():
    figure = ratio_figure(tuning().results, x="params.k", math_labels={"top": r"$T_k$"})
    assert lines_of(figure, "top") == [[[1, 2.5], [2, 1.25]]]
    assert lines_of(figure, "greedy") == [[[1, 2], [2, 2]]]
    assert names_in(figure.legends[0]) == ["knapsack", "greedy", "$T_k$"]


def test_what_cannot_be_drawn_is_named_in_the_figure():
    rows = [result(), result("broken", None), result("idle", 0)]
    figure = figure_of(rows, x="requests")
    assert figure.get_supxlabel().replace("\n", " ").endswith("Not drawn: broken and idle.")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({}, "needs x"),
        ({"x": "size"}, "cannot group by 'size'"),
        ({"x": "requests", "y": "mean+-ci"}, "cannot be drawn"),
        ({"x": "algorithm", "log": "x"}, "needs positive numbers"),
        ({"x": "requests", "size": "wide"}, "column, page, or inches"),
        ({"x": "requests", "math_labels": {"greedy": r"$\nosuch$"}}, "cannot draw the maths"),
        ({"kind": "ranges", "series": "requests"}, "need algorithm"),
        ({"kind": "scatter"}, "two series against each other"),
        ({"kind": "progress"}, "which folder holds their progress"),
        ({"kind": "profile", "x": "requests"}, "takes no x"),
    ],
)
def test_a_bad_figure_is_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        figure_of([result()], **options)


def test_a_notebooks_backend_does_not_stop_the_figures():
    script = (
        "import importlib.util, sys\n"
        "spec = importlib.util.spec_from_file_location('figures', sys.argv[1])\n"
        "spec.loader.exec_module(importlib.util.module_from_spec(spec))\n"
        "import matplotlib"
    )
    package = sys.modules["experiments.reports.figures"].__file__
    for backend in ("module://matplotlib_inline.backend_inline", "no_such_backend"):
        environment = os.environ | {"MPLBACKEND": backend}
        subprocess.run([sys.executable, "-c", script, package], env=environment, check=True)
