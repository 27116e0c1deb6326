import json
import re
from dataclasses import replace

import highspy
import pytest

from baselines.slots import writing
from mwfs import Instance
from mwfs.formats import write_instance
from tests.support.cases import CASES, clique
from tests.support.instances import random_instance
from tests.support.slot_optimum import slot_optimum

formats = pytest.mark.parametrize("name", ["model.lp", "model.mps"])


def read_back(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0)
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs


@pytest.fixture
def export(in_process, tmp_path):
    def run(instance, *options, code=0):
        write_instance(instance, tmp_path / "instance.json")
        return in_process("export", "instance.json", *options, code=code)

    return run


@formats
def test_another_solver_finds_the_slot_optimum(export, tmp_path, name):
    for seed in range(20):
        instance, slots = random_instance(seed, most=8, channels=1 + seed % 3), 1 + seed % 5
        export(instance, "--to", name, "--slots", slots)
        found = read_back(tmp_path / name).getObjectiveValue()
        assert found == pytest.approx(float(slot_optimum(instance, slots))), seed


def test_the_real_command(command, tmp_path):
    write_instance(CASES["petersen"].instance, tmp_path / "petersen.json")
    done = command("export", "petersen.json", "--to", "petersen.mps")
    assert (done.stdout, "3 slots, 240 variables" in done.stderr) == ("", True)
    assert read_back(tmp_path / "petersen.mps").getObjectiveValue() == pytest.approx(13)


@formats
def test_ids_stay_text(export, tmp_path, name):
    ids = ("a-b", "a b", "a_b", "x\nEnd\nENDATA", "*\\ Köln", "y_0", "long" * 200)
    export(replace(CASES["seven_on_six_channels"].instance, given_ids=ids), "--to", name)
    assert read_back(tmp_path / name).getObjectiveValue() == pytest.approx(126)
    text, legend = (tmp_path / name).read_text("ascii"), [""] * len(ids)
    for position, part in re.findall(r"^[\\*] y_(\d+) (.*)$", text, re.MULTILINE):
        legend[int(position)] += part
    assert tuple(map(json.loads, legend)) == ids
    assert max(map(len, text.splitlines())) < 255


@formats
def test_weights_keep_every_digit(export, tmp_path, name):
    weights = [0.1234567890123456, 1e-6, 1e12 + 0.5]
    export(clique([1] * 3, weights), "--to", name)
    assert list(read_back(tmp_path / name).getLp().col_cost_[:3]) == weights


def test_rounding_gets_a_notice(export):
    thirds = clique(["1/3"] * 3)
    assert "rounded up" in export(thirds, "--to", "model.lp", "--slots", 4).stderr
    assert "rounded up" not in export(thirds, "--to", "model.lp", "--slots", 6).stderr


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--to", "model.txt"], ".lp or .mps"),
        (["--to", "nowhere/model.lp"], "no folder"),
        (["--to", "model.lp", "--slots", "0"], "slots must be"),
        (["--to", "model.lp", "--slots", "1000000000"], "slots must be"),
        (["--to", "model.lp", "--slots", "10000"], "too many variables"),
        (["--to", "model.lp", "--slots", "2"], "too many coefficients"),
        ([], "--to"),
    ],
)
def test_a_refusal_names_its_cause_and_keeps_the_old_file(
    export, tmp_path, monkeypatch, options, cause
):
    monkeypatch.setattr(writing, "MOST_ENTRIES", 1_000)
    (tmp_path / "model.lp").write_text("old")
    assert cause in export(Instance.from_conflicts([1] * 600), *options, code=2).stderr
    assert (tmp_path / "model.lp").read_text() == "old"
