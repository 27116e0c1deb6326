from dataclasses import replace
from fractions import Fraction

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from experiments.store import log
from experiments.store.columns import COLUMNS
from experiments.store.index import Store
from experiments.store.loading import open_study
from experiments.store.optima import StoredOptima
from experiments.store.records import Call, InstanceRecord, ResultRecord
from mwfs import InputError
from tests.conftest import ROOT

CALL = Call("exact", "all", "code", {}, 10.0)
WEIGHTS = {"all": "30", "light": "10", "heavy": "20"}
INSTANCE = InstanceRecord(0.0, "source", 0, "ok", "", "digest", dict.fromkeys(WEIGHTS, 1), WEIGHTS)


def result(name="r", light=1, heavy=2, bound=None, **changes):
    weights = {"all": str(light + heavy), "light": str(light), "heavy": str(heavy)}
    made = ResultRecord(1.0, name, "digest", CALL.key, 10.0, "ok", "", 2.0, False, weights, bound)
    return replace(made, environment="here", **changes)


def stored(folder, *records):
    with Store(folder) as store:
        for record in records:
            store.add(record, log.packed(f"payload\tof\n{record.id} é"))
    return Store(folder)


@given(st.data())
def test_damage_never_changes_a_record_and_spares_the_others(tmp_path_factory, data):
    folder = tmp_path_factory.mktemp("study")
    records = [result(f"r{i}", instance=f"i{i}", message="a\tb\nc") for i in range(5)]
    stored(folder, *records)
    (file,) = (folder / "store").iterdir()
    content = bytearray(file.read_bytes())
    content[data.draw(st.integers(0, len(content) - 1))] ^= data.draw(st.integers(1, 255))
    file.write_bytes(content)
    store = Store(folder)
    found = [r for record in records if (r := store.result(record.instance, CALL))]
    assert len(found) >= 4
    assert all(r in records and store.payload(r.id) == f"payload\tof\n{r.id} é" for r in found)


def test_a_newer_format_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(log, "FORMAT", "mwfs-store/99")
    with pytest.raises(InputError, match="needs a newer mwfs"):
        stored(tmp_path, result())


@pytest.mark.parametrize(
    ("complete", "limit", "is_reused"),
    [(True, 99, True), (True, 9, True), (True, 3, False), (False, 10, True), (False, 99, False)],
)
def test_what_answers_a_time_limit(tmp_path, complete, limit, is_reused):
    store = stored(tmp_path, result(complete=complete))
    assert (store.result("digest", replace(CALL, time_limit=limit)) is not None) == is_reused


def test_a_success_outranks_failures_on_either_side(tmp_path):
    failures = [result(f"f{time}", status="error", time=time) for time in (0.0, 2.0)]
    assert stored(tmp_path, *failures).result("digest", CALL).id == "f2.0"
    assert stored(tmp_path, result("good")).result("digest", CALL).id == "good"


def test_results_bound_each_others_scopes(tmp_path):
    light = replace(CALL, scope="light")
    store = stored(tmp_path, result("a", 3, 9, "15"), result("b", 4, 0, "4", call=light.key))
    found = StoredOptima.of(store, INSTANCE, [CALL, light]).intervals
    assert {scope: (i.lower, i.upper) for scope, i in found.items()} == {
        "all": (12, 15),
        "light": (4, 4),
        "heavy": (9, 15),
    }
    assert store.best_result("digest").id == "a"
    assert StoredOptima.of(store, INSTANCE, []).intervals["all"].upper == Fraction(30)


def test_a_withdrawn_bound_gives_way_to_a_newer_one(tmp_path):
    newer = replace(CALL, code="newer")
    again = result("new", 3, 9, "14", call=newer.key, proof=[])
    store = stored(tmp_path, result("old", 3, 9, "12", proof_revision=1), again)
    alone, both = (StoredOptima.of(store, INSTANCE, calls) for calls in ([CALL], [CALL, newer]))
    assert (alone.intervals["all"].upper, alone.has_withdrawn_bound) == (12, True)
    assert (both.intervals["all"].upper, both.has_withdrawn_bound) == (14, False)


def test_the_manual_describes_each_column_as_it_is_declared():
    page = (ROOT / "docs/columns.md").read_text("utf-8")
    assert [n for n, c in COLUMNS.items() if f"| `{n}` | {c.description} |" not in page] == []


def test_stored_progress_opens_as_it_was_written():
    folder = ROOT / "tests/stored/format-3"
    written = pd.read_csv(folder / "progress.csv")
    pd.testing.assert_frame_equal(open_study(folder).progress, written, check_dtype=False)
    assert written["row"].duplicated().any()
