"""The hash of a notebook's function follows its source and the values that it uses."""

import linecache
import pickle
import sys

import pytest

from experiments.plugins.pickling import Pickled
from mwfs import InputError

CELL = """
import dataclasses, enum, functools
import numpy as np
import mwfs

COUNT, UNUSED = 1, 2
TABLE = {"a": [3], "b": {"x", "y"}, "c": np.arange(2000)}
INSTANCE = mwfs.Instance.from_conflicts([1, 1], [4, 5])
first, second = lambda: 6, lambda: 7

@functools.cache
def cached(n):
    return cached(n - 1) if n else 8

@dataclasses.dataclass
class Rule:
    size: int = 9

    @functools.cached_property
    def twice(self):
        return self.size * 10

class Colour(enum.Enum):
    RED = 11

def make(k):
    return lambda: k

made, RULE, part = make(12), Rule(13), functools.partial(max, 14)

def unused():
    return 15

def own(x=COUNT):
    used = first(), cached(2), Rule().twice, RULE.size, Colour.RED.value, made(), part(0)
    return x + sum(used) + sum(TABLE[key][0] for key in "ac") + mwfs.greedy(INSTANCE).weight
"""


def defined(cell, has_source=True):
    name, namespace = f"<cell {hash((cell, has_source))}>", {"__name__": "__main__"}
    if has_source:
        linecache.cache[name] = len(cell), None, cell.splitlines(True), name
    exec(compile(cell, name, "exec"), namespace)
    return namespace["own"]


def hashed(*arguments):
    return Pickled.of(defined(*arguments), "own").hashed


@pytest.mark.parametrize("has_source", [True, False])
def test_every_edit_to_what_it_uses_changes_the_hash(has_source, caplog):
    edits = ["1, 2", "[3]", '"y"', "2000", "[4, 5]", ": 6", "else 8", "= 9", "* 10", "= 11", "(12)"]
    edits += ["(13)", ", 14", "part(0)"]
    changed = {old: old.translate(str.maketrans("01234568 9y", "23456789 1z")) for old in edits}
    hashes = [hashed(CELL.replace(old, new), has_source)[0] for old, new in changed.items()]
    assert len({*hashes, hashed(CELL, has_source)[0]}) == len(edits) + 1
    assert "mwfs.greedy" in hashed(CELL, has_source)[1]
    assert not caplog.records


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("return 15", "return 0"),
        ("1, 2", "1, 0"),
        ("def own(x=COUNT):", "# Why.\n\ndef own(x: int = COUNT):\n    'A docstring.'"),
        ("class Colour", "\n\nclass Colour"),
        ("def own", "INSTANCE.ordering, cached(3)\ndef own"),
    ],
)
def test_other_edits_keep_the_hash(old, new):
    assert hashed(CELL.replace(old, new)) == hashed(CELL)


def test_the_pickle_gives_the_same_answer_and_holds_no_path(tmp_path):
    namespace = {"__name__": "__main__", "__file__": str(tmp_path / "script.py")}
    exec(compile(CELL, namespace["__file__"], "exec"), namespace)
    answer, data = namespace["own"](), Pickled.of(namespace["own"], "own").data
    assert pickle.loads(data)() == answer
    assert str(tmp_path).encode() not in data


def test_what_cannot_be_known_is_never_reused_and_the_user_is_told(caplog):
    cell = "def own(): return globals()['x']"
    assert hashed(cell) != hashed(cell)
    assert "results of own are never reused: it uses globals" in caplog.text


def test_a_value_that_cannot_be_pickled_is_named():
    with pytest.raises(InputError, match="It uses `LOCK`"):
        hashed("import threading\nLOCK = threading.Lock()\ndef own(): return LOCK")


def test_a_module_that_differs_from_its_file_is_named(tmp_path, monkeypatch, caplog):
    (tmp_path / "changed.py").write_text("K = 1\ndef f(): return K\n")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "changed", raising=False)
    cell = "import changed\ndef own(): return changed.f()\n"
    assert hashed(cell)[1] == ["changed.f"]
    assert not caplog.records
    hashed(cell + "changed.K = 2")
    assert "changed from its file, where K is not" in caplog.text
