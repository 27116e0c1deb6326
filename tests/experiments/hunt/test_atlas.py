import csv
import json
import shlex
from dataclasses import replace
from fractions import Fraction
from itertools import combinations, product
from pathlib import Path

import pytest

import baselines
import mwfs
from experiments.hunt.atlas import cells, command, convergence, thresholds
from experiments.hunt.atlas.cells import CELLS, AtlasCell
from experiments.hunt.ties import ties_of
from experiments.instances import constructions
from mwfs import formats

ATLAS = Path(__file__).parents[3] / "reports" / "atlas"
FACTORS = {"light": 2, "heavy": 2, "general": 4}
ONE_CHANNEL = AtlasCell("heavy_orientation", 1, 1)


def rows_of(folder):
    rows = csv.DictReader((folder / "atlas.csv").read_text().splitlines())
    return {AtlasCell(row["algorithm"], int(row["channels"]), int(row["mu"])): row for row in rows}


def constructed_by(command):
    keys = dict(word.split("=") for word in command.split()[2:])
    numbers = (int(keys[key]) for key in ("channels", "generator.mu", "generator.size"))
    return getattr(constructions, keys["generator"])(*numbers, keys["demands"])


@pytest.fixture
def small(monkeypatch):
    monkeypatch.setattr(command, "_SAMPLES", 2)
    monkeypatch.setattr(cells, "_default_size", lambda family: 3)
    monkeypatch.setattr(thresholds, "CELLS", thresholds.CELLS[:1])


@pytest.fixture
def without_figure(monkeypatch):
    monkeypatch.setattr(convergence, "series", lambda cells: [])


@pytest.mark.parametrize("cell", CELLS, ids=lambda cell: cell.name)
def test_a_published_row_is_what_its_command_gives(cell):
    row = rows_of(ATLAS)[cell]
    demands, order = cell.algorithm.split("_")
    oriented = order == "orientation"
    bound = FACTORS[demands] * (1 + oriented) * (cell.mu + 2 - 2 / cell.channels)
    bound /= 2 if (demands, cell.channels) == ("heavy", 1) else 1
    assert float(row["bound"]) == pytest.approx(bound, abs=1e-4)
    assert row["best_bound"] == (row["sharper_bound"] or row["bound"])
    ratio, best = float(row["hunted_ratio"]), float(row["best_bound"])
    assert 1 <= float(row["random_ratio"]) <= ratio
    assert (0.95 if oriented else 1) * best <= ratio <= best
    assert row["command"] in [each.command for each in cell.constructions()]
    if oriented and (demands == "general" or cell.channels + cell.mu > 3):
        return  # These take seconds. The families' own tests cover them at smaller sizes.

    instance = constructed_by(row["command"])
    assert len(instance) == int(row["requests"])
    assert mwfs.measure_mu(instance, cell.measure).upper == cell.mu
    optimum = baselines.exact(instance)
    assert optimum.status == "optimal"
    assert optimum.weight / cell.variant(instance).weight == pytest.approx(ratio, abs=1e-4)
    if not oriented:
        assert formats.read_instance(ATLAS / row["witness"]).digest == instance.digest


def test_an_empty_folder_gets_witnesses_that_their_commands_make_again(tmp_path, small, in_process):
    folder = tmp_path / "new"
    command.build(folder, [ONE_CHANNEL, AtlasCell("general_ordering", 2, 1)], 0, workers=1, seed=0)
    first, second = rows_of(folder).values()
    assert [float(row["hunted_ratio"]) for row in (first, second)] == pytest.approx(
        [1.5, 6.5], 1e-3
    )
    assert {(row["source"], row["depends_on_tie"]) for row in (first, second)} == {
        ("construction", "False")
    }
    in_process(*shlex.split(first["command"])[1:-1], f"output={tmp_path / 'again.json'}")
    again, saved = map(formats.read_instance, (tmp_path / "again.json", folder / first["witness"]))
    assert again.digest == saved.digest
    points = csv.DictReader((folder / "convergence.csv").read_text().splitlines())
    assert [float(point["share"]) for point in points] == pytest.approx([3 / 4, 5 / 6], 1e-3)
    assert (folder / "convergence.png").read_bytes().startswith(b"\x89PNG")


def test_a_constructions_ratio_does_not_wait_for_exact(small, monkeypatch):
    (construction,) = ONE_CHANNEL.constructions()
    proven = ONE_CHANNEL.constructed(construction)
    unfinished = replace(proven.optimum, lower=proven.weight, upper=3 * proven.weight)
    monkeypatch.setattr(AtlasCell, "replay", lambda *_: replace(proven, optimum=unfinished))
    witness = ONE_CHANNEL.constructed(construction)
    assert (witness.ratio, witness.is_proven) == (proven.ratio, False)


def without_padding(instance):
    return instance.subset([a for a, name in enumerate(instance.ids) if "padding" not in name])


@pytest.mark.parametrize(
    ("stored", "source", "ratio", "tie"),
    [
        (
            lambda: without_padding(constructions.tournament(1, 1, 9, "heavy")),
            "stored file",
            1.8,
            1,
        ),
        (lambda: constructions.tournament(1, 1, 3, "heavy"), "construction", 1.5, 0),
        (lambda: constructions.star(1, 1, 1, "heavy"), "construction", 1.5, 0),
        (lambda: constructions.tournament(1, 2, 9, "heavy"), "construction", 1.5, 0),
        (lambda: constructions.tournament(1, 1, 9, "light"), "construction", 1.5, 0),
    ],
    ids=["better", "the same", "worse", "too large a μ", "of the other class"],
)
def test_a_stored_witness_stays_only_if_it_is_better_and_in_its_cell(
    tmp_path, small, without_figure, stored, source, ratio, tie
):
    file = tmp_path / ONE_CHANNEL.file
    file.parent.mkdir()
    formats.write_instance(stored(), file, with_order=True)
    (row,) = command.build(tmp_path, [ONE_CHANNEL], seconds=0, workers=1, seed=0)
    assert (row["source"], row["depends_on_tie"]) == (source, tie)
    assert row["hunted_ratio"] == pytest.approx(ratio, 1e-3)
    assert len(formats.read_instance(file)) == row["requests"]


def test_a_hunt_that_beats_the_construction_can_be_repeated(
    tmp_path, small, monkeypatch, in_process
):
    monkeypatch.setattr(
        cells.Construction, "instance", lambda _: mwfs.Instance.from_conflicts([0.5])
    )
    (row,) = command.build(tmp_path, [AtlasCell("light_ordering", 1, 1)], 0.2, workers=1, seed=3)
    assert row["source"] == "hunt"
    assert row["hunted_ratio"] == row["one_hunt_ratio"] > 1
    in_process(*shlex.split(row["command"])[1:], f"output={tmp_path / 'again'}")
    again, saved = (tmp_path / "again/witness.json", tmp_path / row["witness"])
    assert formats.read_instance(again).digest == formats.read_instance(saved).digest


def test_a_refuted_bound_gives_exit_code_1(tmp_path, small, monkeypatch):
    too_low = replace(mwfs.light_ordering.guarantees[0], bound=lambda mu, channels: 1.5)
    monkeypatch.setattr(cells, "VARIANTS", [replace(mwfs.light_ordering, guarantees=(too_low,))])
    monkeypatch.setattr(command, "CELLS", [AtlasCell("light_ordering", 1, 1)])
    assert command.main([str(tmp_path), "--seconds=0", "--workers=1"]) == 1


def test_a_damaged_witness_is_named_and_kept(tmp_path, small, monkeypatch, caplog):
    monkeypatch.setattr(command, "CELLS", [ONE_CHANNEL])
    monkeypatch.setattr(command, "show_notices", lambda: None)
    file = tmp_path / ONE_CHANNEL.file
    file.parent.mkdir()
    file.write_text('{"format": "mwfs-inst')
    assert command.main([str(tmp_path), "--seconds=0", "--workers=1"]) == 2
    assert file.name in caplog.text
    assert file.read_text() == '{"format": "mwfs-inst'


@pytest.mark.parametrize("instance", [constructions.ring(size=3), constructions.tournament(size=5)])
def test_padding_is_what_removes_the_tie(instance):
    assert not ties_of(mwfs.light_orientation, instance).matter
    assert ties_of(mwfs.light_orientation, without_padding(instance)).in_ordering


def test_the_published_bracket_of_the_threshold_algorithms_is_what_the_code_gives():
    rows = list(csv.DictReader((ATLAS / "thresholds.csv").read_text().splitlines()))
    for row, (algorithm, channels, mu) in zip(rows, thresholds.CELLS, strict=True):
        if int(row["requests"]) <= 305:
            again = thresholds.bracket(algorithm, channels, mu)
            assert again["command"] == row["command"]
            for column in ("hunted_ratio", "best_bound"):
                assert again[column] == pytest.approx(float(row[column]), abs=1e-4)


def test_the_published_links_have_a_blin_of_7_in_exact_arithmetic():
    file = json.loads((ATLAS / "witnesses/left_end-blin7.json").read_text(), parse_float=Fraction)
    at = {node["id"]: (node["x"], node["y"]) for node in file["nodes"]}
    *outer, centre = links = [(at[r["source"]], at[r["target"]]) for r in file["requests"]]
    readme = (ATLAS / "README.md").read_text(encoding="utf-8").replace("−", "-")

    def near(u, v):
        return (u[0] - v[0]) ** 2 + (u[1] - v[1]) ** 2 <= file["radius"] ** 2

    def conflict(a, b):
        return any(near(u, v) for u, v in product(a, b))

    assert len(outer) == 7
    assert all(near(*link) for link in links)
    assert all(conflict(link, centre) and min(link)[0] > min(centre)[0] for link in outer)
    assert not any(conflict(a, b) for a, b in combinations(outer, 2))
    assert all(f"({float(x):g}, {float(y):g})" in readme for x, y in at.values())
