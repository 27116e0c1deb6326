"""Imports run one way: experiments → baselines → mwfs, and down the layers of experiments."""

import ast
import subprocess
import sys
from collections import defaultdict
from graphlib import TopologicalSorter

import pytest

from tests.conftest import ROOT

FORBIDDEN = {
    "mwfs": {
        "baselines",
        "experiments",
        "conf",
        "hydra",
        "omegaconf",
        "seaborn",
        "ortools",
        "pulp",
    },
    "baselines": {"experiments", "conf", "hydra", "omegaconf", "pandas"},
    "experiments": {"tests"},
}

# From the bottom up, as docs/architecture.md shows them.
LAYERS = [
    {"plugins"},
    {"instances"},
    {"claims"},
    {"execution"},
    {"store"},
    {"reports"},
    {"sweep", "hunt", "benchmarks", "evaluation"},
    {"commands", "configs", "artifact", "api", "cli", "__init__"},
]


def imported(file):
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{file} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def imports_between_parts(package):
    """By sub-package or module, the others that it imports, inside functions too."""
    parts = {path.stem for path in (ROOT / package).iterdir()}
    graph = defaultdict(set)
    for file in (ROOT / package).rglob("*.py"):
        own = file.relative_to(ROOT / package).parts[0].removesuffix(".py")
        names = (name.split(".") for name in imported(file))
        graph[own] |= {name[1] for name in names if name[0] == package and name[1:]} & parts - {own}
    return graph


def test_no_part_of_experiments_imports_a_higher_layer():
    height = {part: level for level, layer in enumerate(LAYERS) for part in layer}
    graph = imports_between_parts("experiments")
    assert set(graph) == set(height)
    assert [(a, b) for a in graph for b in graph[a] if height[b] > height[a]] == []


@pytest.mark.parametrize("package", FORBIDDEN)
def test_no_parts_of_a_package_import_each_other(package):
    graph = imports_between_parts(package)
    assert len(list(TopologicalSorter(graph).static_order())) == len(graph) > 1


@pytest.mark.parametrize("package", FORBIDDEN)
def test_a_package_imports_nothing_above_it(package):
    files = list((ROOT / package).rglob("*.py"))
    assert files
    for file in files:
        assert not {name.partition(".")[0] for name in imported(file)} & FORBIDDEN[package], file


def test_the_checker_shares_no_logic_with_any_algorithm():
    ours = [name for name in imported(ROOT / "mwfs/checker.py") if name.startswith("mwfs")]
    assert all(
        name.startswith(("mwfs.model", "mwfs.errors", "mwfs.arrays", "mwfs.compiled"))
        for name in ours
    )


@pytest.mark.parametrize(
    ("modules", "unwanted"),
    [
        ("experiments.cli", "numpy"),
        (
            "experiments.execution.worker, experiments.sweep.worker_steps",
            "pandas matplotlib ortools pulp networkx",
        ),
    ],
)
def test_heavy_libraries_wait_until_they_are_needed(modules, unwanted):
    script = f"import sys, {modules}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not set(unwanted.split()) & set(loaded)
