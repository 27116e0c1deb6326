"""Second proofs, and what becomes of a stored bound that turns out to be wrong."""

import json
from dataclasses import replace

import pytest

import baselines
from experiments import load_study
from experiments.execution import confirmation
from experiments.plugins import catalogue
from experiments.store import log
from experiments.store.index import Store
from experiments.store.records import ConfirmationRecord, ResultRecord
from mwfs import Instance, Settings, formats
from tests.support.cases import ring
from tests.support.sweeps import SMALL

pytestmark = pytest.mark.usefixtures("no_workers")

SWEEP = ("run", *SMALL, "seeds=2", "algorithms=[light_ordering,general_ordering,exact]")


def rewrite(folder, change):
    """Store what `change` makes of each record, in place of the record."""
    files = sorted((folder / "store").glob("*.records"))
    with Store(folder) as store:
        for file in files:
            for record, place in log.Reader(file).new_records():
                has_payload = hasattr(record, "status")
                store.add(change(record), log.packed(place.payload()) if has_payload else b"")
            file.unlink()


def records(folder, kind):
    files = (folder / "store").glob("*.records")
    return [r for file in files for r, _ in log.Reader(file).new_records() if isinstance(r, kind)]


def test_a_beaten_bound_is_dropped_named_and_computed_again(tmp_path, in_process, no_tables):
    in_process(*SWEEP)
    right = load_study("out")
    digest = right["instance"][0]

    def too_low(record):
        if isinstance(record, ResultRecord) and record.instance == digest and record.upper_bound:
            return replace(record, upper_bound="1", weights=dict.fromkeys(record.weights, "1"))
        return record

    rewrite(tmp_path / "out", too_low)
    assert digest in in_process("verify", "out", code=1).stderr
    assert digest in in_process("report", "out", "--no-figures", code=1).stderr
    assert formats.read_instance(f"out/violations/{digest}.json").digest == digest
    wrong = load_study("out").query("instance == @digest")
    assert (wrong["opt_upper"] >= right.query("instance == @digest")["opt_upper"]).all()
    assert wrong["upper_bound"].isna().all()
    assert set(wrong["verdict"]) == {"undecided", ""}

    assert "5 of 6 rows are already stored" in in_process(*SWEEP).stderr
    assert load_study("out").drop(columns="seconds").equals(right.drop(columns="seconds"))


def test_second_proofs_are_stored_resumed_and_believed_when_they_contradict(
    tmp_path, in_process, no_tables
):
    folder = tmp_path / "out"
    in_process(*SWEEP)
    assert "confirmed" not in load_study("out")
    assert "4 of 4 proven optima" in in_process(*SWEEP, "confirm=true").stderr
    assert load_study("out")["confirmed"].all()
    in_process(*SWEEP, "confirm=true")
    first, *others = records(folder, ConfirmationRecord)
    assert len(others) == 3

    def ending(outcome):
        return lambda record: replace(record, outcome=outcome) if record == first else record

    rewrite(folder, ending("undecided"))
    in_process(*SWEEP, "confirm=true")
    results = load_study("out")
    assert results["proven"].all()
    assert list(results["confirmed"]) == [True, False, False] + [True] * 3
    in_process(*SWEEP, "confirm=true", "confirm_time_limit=99")
    assert load_study("out")["confirmed"].all()

    with Store(folder) as store:
        store.add(replace(first, outcome="contradicted", reason="a planted fault"))
    assert "a planted fault" in in_process(*SWEEP, code=1).stderr
    assert (folder / "violations" / f"{results['instance'][0]}.json").exists()
    assert not load_study("out").loc[1, ["proven", "confirmed"]].any()


@pytest.fixture
def five_cycle(tmp_path):
    instance = Instance.from_conflicts([1] * 5, [1, 2, 3, 4, 5], ring(5))
    formats.write_instance(instance, tmp_path / "ring.json")
    return instance


def test_solve_confirms_an_optimum_and_nothing_else(five_cycle, in_process):
    solve = ("solve", "ring.json", "--confirm", "--json")
    assert json.loads(in_process(*solve).stdout)["confirmed"] is True
    done = in_process(*solve, "-a", "greedy")
    assert json.loads(done.stdout)["confirmed"] is False
    assert "not proven optimal" in done.stderr


@pytest.mark.parametrize("keeps_certificate", [True, False])
def test_solve_catches_a_false_optimum(five_cycle, in_process, monkeypatch, keeps_certificate):
    def lying(instance, settings):
        part = baselines.exact.function(instance.subset([0, 1, 2]), settings)
        trace = baselines.exact.function(instance, settings).trace
        return replace(part, trace=trace if keeps_certificate else None)

    liar = replace(baselines.exact, function=lying)
    claimed = liar(five_cycle)
    assert (claimed.weight, claimed.status) == (4, "optimal")
    second = confirmation.confirm_optimum(five_cycle, claimed, Settings(), 10)
    assert second.outcome == "contradicted"

    monkeypatch.setitem(catalogue.BUILT_IN, "exact", liar)
    shown = json.loads(in_process("solve", "ring.json", "--confirm", "--json", code=1).stdout)
    assert (shown["status"], shown["upper_bound"], shown["confirmed"]) == ("feasible", None, False)
    assert formats.read_instance(f"contradicted-{five_cycle.digest}.json").digest
