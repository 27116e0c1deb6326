import io
import logging
from itertools import combinations

import matplotlib
import numpy as np
import pytest

import mwfs
from experiments.instances.family import benchmark_family
from experiments.reports.figures.solution import save_solution_figure, solution_figure
from experiments.reports.python_api import draw_schedule


def test_drawing_a_schedule_changes_no_setting():
    def settings():
        return dict.copy(matplotlib.rcParams), logging.getLogger("fontTools").level

    instance, before = benchmark_family(5, 1).instance(1), settings()
    solution = mwfs.general_ordering(instance)
    draw_schedule(instance, solution).savefig(io.BytesIO(), format="pdf")
    assert settings() == before
    with pytest.raises(mwfs.InputError, match="not Solution and Instance"):
        draw_schedule(solution, instance)


def test_each_request_is_drawn_for_its_demand_on_its_channel():
    instance = benchmark_family(30, 3).instance(1)
    solution = mwfs.general_ordering(instance)
    network, chart = solution_figure(instance, solution).axes
    bars = [path.get_extents() for path in chart.collections[0].get_paths()]
    widths = np.bincount(solution.schedule.requests, [bar.width for bar in bars])
    assert widths[solution.selected] == pytest.approx(
        instance.ticks[solution.selected] / instance.resolution
    )
    assert [round(bar.y0 + bar.height / 2) for bar in bars] == solution.schedule.channels.tolist()
    links = instance.geometry.positions[instance.endpoints[solution.selected]]
    assert np.array_equal(network.collections[0].get_segments(), links)


@pytest.mark.parametrize(
    ("name", "variant", "start"),
    [("a.svg", mwfs.light_ordering, b"<?xml"), ("new/a.PNG", mwfs.heavy_ordering, b"\x89PNG")],
)
def test_a_graph_without_positions_is_drawn_even_if_nothing_is_chosen(
    tmp_path, name, variant, start
):
    instance = mwfs.Instance.from_conflicts(["1/3"] * 14, 1, [(a, a + 1) for a in range(13)])
    save_solution_figure(instance, variant(instance), tmp_path / name)
    assert (tmp_path / name).read_bytes().startswith(start)


def test_the_ends_of_chosen_links_bear_their_names():
    instance = mwfs.Instance.from_positions(
        [(0, 0), (3, 4)], [(0, 1)], 5, [1], node_ids=["roof", "mast"]
    )
    network, _ = solution_figure(instance, mwfs.heavy_ordering(instance)).axes
    places = {text.get_text(): tuple(text.xy) for text in network.texts}
    assert places == {"r0": (1.5, 2), "roof": (0, 0), "mast": (3, 4)}


def test_an_unknown_format_is_refused(tmp_path):
    instance = mwfs.Instance.from_conflicts([1], 1, [])
    with pytest.raises(mwfs.InputError, match=r"must end in \.png"):
        save_solution_figure(instance, mwfs.heavy_ordering(instance), tmp_path / "a.doc")


def test_every_link_has_its_own_colour_and_a_tag_in_both_panels():
    instance = benchmark_family(50, 3).instance(0)
    solution = mwfs.greedy(instance)
    names = {instance.ids[request] for request in solution.selected}
    network, chart = solution_figure(instance, solution).axes
    assert len({tuple(colour) for colour in network.collections[0].get_colors()}) == len(names) > 20
    for axes in (network, chart):
        assert {text.get_text() for text in axes.texts} == names
    boxes = [text.get_window_extent() for text in chart.texts]
    assert not any(a.padded(-1).overlaps(b.padded(-1)) for a, b in combinations(boxes, 2))


def test_long_names_are_numbered_and_listed():
    instance = mwfs.Instance.from_conflicts([1, 1], ids=["roof to mast", "$5 link$"])
    figure = solution_figure(instance, mwfs.greedy(instance))
    assert [text.get_text() for text in figure.axes[0].texts] == ["1", "2"]
    key = [text.get_text() for text in figure.legends[0].get_texts()]
    assert key == ["1: roof to mast", r"2: \$5 link\$"]
