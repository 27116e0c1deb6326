"""An edit changes the code hash if it can change a result, and otherwise does not."""

import ast
import shutil
import subprocess
import sys
from dataclasses import replace

import pytest

from experiments.configs import sources
from experiments.configs.composing import compose_jobs
from experiments.configs.run import RunConfig
from experiments.instances.family import benchmark_family
from experiments.instances.interference import Unidirectional
from experiments.plugins import catalogue, code_hash, import_state, statements
from tests.conftest import ROOT

FILES = {
    "mine.py": '''"""Two algorithms."""
import sys
from fractions import Fraction
from pathlib import Path
import mwfs
import helper
import patches
from starred import *

HERE = Path(__file__).parent
COUNT = 1
SHARE = Fraction(1, 3)
TABLE = {}
TABLE["step"] = 2
RULES = []

def rule(function):
    RULES.append(function)

@rule
def registered(a):
    return a + 3

class Picker:
    def pick(self):
        return 4

def order(instance):
    return instance.ordering[::-1]

def claim(mu, channels):
    return 5 * mu

@mwfs.algorithm(bound=claim, ordering=order, depends=["data.txt"])
def first(instance, k=helper.DEFAULT):
    """Choose."""
    from package.inner import deep
    second = [COUNT, TABLE, RULES, HERE, Picker().pick(), helper.used(), deep(), from_star()]
    return second[:0]

@mwfs.algorithm
def second(instance):
    return [int(SHARE)]

if __name__ == "__main__":
    print("started")
''',
    "helper.py": "DEFAULT = 6\ndef used(): return 7\ndef unused(): return 8\ndef other(): pass\n",
    "patches.py": "import helper\nhelper.DEFAULT = 9\n",
    "starred.py": "def from_star(): return 10\ndef idle(): return 11\n",
    "package/__init__.py": "",
    "package/inner.py": "from .deeper import deep\n",
    "package/deeper.py": "def deep(): return 12\n",
    "data.txt": "13",
}


def hash_after(folder, old="", new=""):
    assert not old or sum(text.count(old) for text in FILES.values()) == 1
    for name, text in FILES.items():
        (folder / name).parent.mkdir(exist_ok=True, parents=True)
        (folder / name).write_text(text.replace(old, new) if old else text)
    code_hash.forget()
    import_state.forget_imports()
    return catalogue.code_of(*catalogue.plugin_algorithms([str(folder / "mine.py")])["first"])


@pytest.fixture(autouse=True)
def _own_path(monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    yield
    import_state.forget_imports()


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("", ""),
        ("COUNT = 1", "# A remark.\n\nCOUNT = (\n    0x1  # one\n)"),
        ('"""Choose."""', "'Another docstring.'"),
        ('"step"', "'step'"),
        ("def order(instance):", "def order(instance: mwfs.Instance) -> list:"),
        ("[int(SHARE)]", "[1]"),
        ("Fraction(1, 3)", "Fraction(1, 4)"),
        ("return 8", "return 0"),
        ("return 11", "return 0"),
        ("import sys", "import json, numpy"),
        ("class Picker:", "def added(): pass\nclass Picker:"),
    ],
)
def test_an_edit_that_cannot_change_the_result_keeps_the_hash(tmp_path, old, new):
    assert hash_after(tmp_path / "here") == hash_after(tmp_path / "elsewhere", old, new)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("second[:0]", "second[:1]"),
        ("COUNT = 1", "COUNT = 1.0"),
        ("COUNT = 1", "COUNT = 1\nCOUNT += 1"),
        ('"] = 2', '"] = 0'),
        ("RULES = []", "RULES = []\n_ = TABLE.clear()"),
        ("a + 3", "a"),
        ("return 4", "return 0"),
        ("[::-1]", "[::1]"),
        ("5 * mu", "mu"),
        ("DEFAULT = 9", "DEFAULT = 0"),
        ("return 7", "return 0"),
        ("def used(): return 7", "from starred import idle as used"),
        ("return 10", "return 0"),
        ("return 12", "return 0"),
        ("13", "0"),
    ],
)
def test_an_edit_that_can_change_the_result_changes_the_hash(tmp_path, old, new):
    assert hash_after(tmp_path) != hash_after(tmp_path, old, new)


@pytest.mark.parametrize(
    "use", ['getattr(helper, "un" + "used")', 'eval("helper.unused")', 'globals()["helper"]']
)
def test_a_name_that_is_worked_out_counts_the_whole_module(tmp_path, monkeypatch, use):
    monkeypatch.setitem(FILES, "mine.py", FILES["mine.py"].replace("helper.used()", use))
    assert hash_after(tmp_path) != hash_after(tmp_path, "return 8", "return 0")


def test_the_hash_of_a_statement_is_the_same_under_every_python():
    text = "async def f(a, /, *b, c='é😀', **d):\n  return [f'{a!r:>{c}}x{b}' for x in d if x], 1j"
    assert statements.parse(text).statements[0].digest == "8207ef453038dded"


def run_but_not_hashed(call, names):
    """Our functions and classes that the call runs, and that these names do not reach."""
    called = set()
    call()  # Modules are imported on the first call.
    sys.setprofile(lambda frame, *_: called.add(frame.f_code))
    try:
        call()
    finally:
        sys.setprofile(None)
    reached = code_hash._reached(p for name in names for p in code_hash._resolve(name, None, set()))
    hashed = {(str(node.scope.module.file), b) for node in reached for b in node.statement.binds}
    ours = tuple(str(ROOT / package) for package in ("mwfs", "baselines", "experiments"))
    run = {(code.co_filename, code.co_qualname.split(".")[0]) for code in called}
    apart = ("Settings", "<lambda>", "_ToStandardError")  # the last only prints notices
    run = {(f, n) for f, n in run if f.startswith(ours) and n not in apart}
    assert len(run) > 10
    return run - hashed


@pytest.mark.parametrize("name", catalogue.BUILT_IN)
def test_all_that_a_built_in_algorithm_runs_is_in_its_hash(name):
    family = benchmark_family(10, 2, resolution=4)
    instance = replace(family, interference=Unidirectional(1.5, None)).instance(0)
    names = [f"mwfs.{name}", f"baselines.{name}"]
    assert not run_but_not_hashed(lambda: catalogue.BUILT_IN[name](replace(instance)), names)


@pytest.mark.parametrize(
    "keys",
    [
        "interference=unidirectional ordering=least_blin",
        "interference=hops weights=pareto",
        "instances=path.col",
        "instances=links.csv",
    ],
)
def test_all_that_makes_an_instance_is_in_the_hash_of_its_source(tmp_path, monkeypatch, keys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "path.col").write_text("p edge 3 2\ne 1 2\ne 2 3\n")
    (tmp_path / "links.csv").write_text("source,target\na,b\nb,c\n")
    (described,) = sources.sources_of(compose_jobs("run", keys.split(), RunConfig).jobs[0])
    names = [f"{each.__module__}.{each.__name__}" for each in sources._classes_in(described.source)]
    assert not run_but_not_hashed(lambda: described.source.instance(0), names)


def test_edits_to_mwfs_change_only_the_algorithms_that_use_them(tmp_path):
    for package in ("mwfs", "baselines", "experiments"):
        shutil.copytree(ROOT / package, tmp_path / package, ignore=shutil.ignore_patterns("*.nb?"))

    def edit(pattern, change):
        for file in tmp_path.glob(pattern):
            file.write_text(change(file.read_text(encoding="utf-8")), encoding="utf-8")

    edit("mwfs/paper/*.py", lambda text: ast.unparse(ast.parse(text)))
    edit("mwfs/formats/**/*.py", lambda text: f"{text}\nassert True\n")
    edit(
        "mwfs/settings.py",
        lambda text: text.replace("    effort: f", "    new: int = 0\n    effort: f"),
    )
    edit("baselines/slots/model.py", lambda text: f"{text}\nassert True\n")
    script = "from experiments.plugins.catalogue import *; print(*map(code_of, BUILT_IN.values()))"
    edited = subprocess.check_output(
        [sys.executable, "-c", script], cwd=tmp_path, text=True
    ).split()
    pairs = zip(catalogue.BUILT_IN.values(), edited, strict=True)
    assert [a.name for a, code in pairs if catalogue.code_of(a) != code] == [
        "slot_cpsat",
        "slot_milp",
    ]
