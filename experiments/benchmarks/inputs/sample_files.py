"""A random graph of any size in each format that mwfs reads, for the reading benchmark."""

import gzip
import math
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import openpyxl
from scipy.sparse import coo_array, csr_array

from mwfs.arrays import Array


@dataclass(frozen=True)
class RandomGraph:
    """`nodes` has rows (id, x, y) with ids from 1, and `edges` rows (u, v, demand, weight)."""

    nodes: Array
    edges: Array

    @classmethod
    def of(cls, edges: int) -> "RandomGraph":
        rng, count = np.random.default_rng(100), edges // 4
        # Each node is joined to four later ones round a ring, so that no pair is repeated.
        tails, band = np.arange(edges) // 4, (count - 1) // 8
        heads = (tails + 1 + np.arange(edges) % 4 * band + rng.integers(band, size=edges)) % count
        nodes = np.column_stack([np.arange(1, count + 1), rng.integers(10**5, 10**6, (count, 2))])
        traffic = rng.integers(1, 100, (edges, 2))
        return cls(nodes, np.column_stack([tails + 1, heads + 1, traffic]))


Writer = Callable[[RandomGraph, Path], list[Path]]


def _lines(form: str, rows: Array, separator: str = "\n") -> str:
    """`form` takes the first columns of a row, as many as it has %d."""
    columns = rows[:, : form.count("%d")].T.tolist()
    return separator.join(map(form.__mod__, zip(*columns, strict=True)))


def _saved(text: Callable[[RandomGraph], str]) -> Writer:
    def write(graph: RandomGraph, folder: Path) -> list[Path]:
        (folder / "sample").write_text(text(graph))
        return [folder / "sample"]

    return write


def _link_table(graph: RandomGraph) -> str:
    return "source,target,demand,weight\n" + _lines("n%d,n%d,0.%d,%d", graph.edges)


def _tables(graph: RandomGraph, folder: Path) -> list[Path]:
    (folder / "nodes.csv").write_text("id,x,y\n" + _lines("n%d,%d.5,%d.25", graph.nodes))
    return [*_saved(_link_table)(graph, folder), folder / "nodes.csv"]


def _packed_tables(graph: RandomGraph, folder: Path) -> list[Path]:
    paths = _tables(graph, folder)
    for path in paths:
        path.write_bytes(gzip.compress(path.read_bytes(), compresslevel=1))
    return paths


def _workbook(graph: RandomGraph, folder: Path) -> list[Path]:
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for line in _link_table(graph).split("\n"):
        sheet.append(line.split(","))
    book.save(folder / "links.xlsx")
    return [folder / "links.xlsx"]


def _json(node: str, key: str) -> Writer:
    def text(graph: RandomGraph) -> str:
        link = '{"source": "n%d", "target": "n%d", "demand": 0.%d, "weight": %d}'
        nodes, links = _lines(node, graph.nodes, ","), _lines(link, graph.edges, ",")
        return f'{{"nodes": [{nodes}], "{key}": [{links}]}}'

    return _saved(text)


def _geojson(graph: RandomGraph) -> str:
    ends = graph.nodes[graph.edges[:, :2] - 1, 1:].reshape(-1, 4)
    line = (
        '{"type": "Feature", "geometry": {"type": "LineString", "coordinates": '
        '[[12.%d, 51.%d], [12.%d, 51.%d]]}, "properties": {"demand": 0.%d, "weight": %d}}'
    )
    features = _lines(line, np.column_stack([ends, graph.edges[:, 2:]]), ",")
    return f'{{"type": "FeatureCollection", "features": [{features}]}}'


def _graphml(graph: RandomGraph) -> str:
    keys = "".join(
        f'<key id="{name[0]}" for="{owner}" attr.name="{name}" attr.type="double"/>'
        for owner, names in {"node": "xy", "edge": ("demand", "weight")}.items()
        for name in names
    )
    node = '<node id="n%d"><data key="x">%d.5</data><data key="y">%d.25</data></node>'
    edge = '<edge source="n%d" target="n%d"><data key="d">0.%d</data><data key="w">%d</data></edge>'
    return (
        f'<graphml xmlns="http://graphml.graphdrawing.org/xmlns">{keys}<graph>'
        f"{_lines(node, graph.nodes)}{_lines(edge, graph.edges)}</graph></graphml>"
    )


def _gml(graph: RandomGraph) -> str:
    nodes = _lines("node [ id %d x %d.5 y %d.25 ]", graph.nodes)
    edges = _lines("edge [ source %d target %d demand 0.%d weight %d ]", graph.edges)
    return f"graph [\n{nodes}\n{edges}\n]"


def _tsplib(graph: RandomGraph) -> str:
    head = f"DIMENSION: {len(graph.nodes)}\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n"
    return head + _lines("%d %d.5 %d.25", graph.nodes)


def _dimacs(graph: RandomGraph) -> str:
    return f"p edge {len(graph.nodes)} {len(graph.edges)}\n" + _lines("e %d %d", graph.edges)


def _metis(graph: RandomGraph) -> str:
    count, (tails, heads) = len(graph.nodes), graph.edges[:, :2].T - 1
    upper = coo_array((np.ones(len(tails)), (tails, heads)), (count, count))
    both = csr_array(upper + upper.T)
    rows = np.split(both.indices + 1, both.indptr[1:-1])
    return f"{count} {len(tails)}\n" + "\n".join(" ".join(map(str, row.tolist())) for row in rows)


def _matrix_market(graph: RandomGraph) -> str:
    sizes = f"{len(graph.nodes)} {len(graph.nodes)} {len(graph.edges)}"
    banner = "%%MatrixMarket matrix coordinate pattern general"
    return f"{banner}\n{sizes}\n" + _lines("%d %d", graph.edges)


def _adjacency_matrix(graph: RandomGraph) -> str:
    side = math.isqrt(10 * len(graph.edges))
    cells = np.where(np.random.default_rng(0).random((side, side)) < 0.1, "1", "0")
    return "\n".join(map(" ".join, cells.tolist()))


_PLANE = '{"id": "n%d", "x": %d.5, "y": %d.25}'

# Each format's writer, and how many times smaller its graph is. A sheet is slow to read, and has
# room for few more than a million rows.
FORMATS: dict[str, tuple[Writer, int]] = {
    "CSV": (_tables, 1),
    "CSV, gzip": (_packed_tables, 1),
    "xlsx": (_workbook, 50),
    "Instance file": (_json(_PLANE, "requests"), 1),
    "GraphML": (_saved(_graphml), 1),
    "GML": (_saved(_gml), 1),
    "node-link JSON": (_json(_PLANE, "links"), 1),
    "GeoJSON": (_saved(_geojson), 1),
    "TSPLIB": (_saved(_tsplib), 1),
    "DIMACS": (_saved(_dimacs), 1),
    "METIS": (_saved(_metis), 1),
    "Matrix Market": (_saved(_matrix_market), 1),
    "Adjacency matrix": (_saved(_adjacency_matrix), 1),
}
