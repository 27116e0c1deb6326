"""The atlas's figure: the ratio of each construction approaches the bound as its size grows."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from experiments.hunt.atlas.cells import AtlasCell, Construction
from mwfs import Scope
from mwfs.formats.decoding.files import write_whole
from mwfs.guarantee import Measure

_SIZES = (3, 5, 9, 17, 33, 65)
_COLOURS = ("#332288", "#44AA99", "#CC6677")  # for each λ
_MARKERS = {"tournament": "^", "ring": "s", "bundles": "o"}


def series(cells: Sequence[AtlasCell]) -> list[tuple[AtlasCell, Construction]]:
    """What to measure: the families of the light and heavy orientation cells with μ = 1."""
    return [
        (cell, replace(construction, size=size))
        for cell in cells
        if cell.measure is Measure.ILIN and cell.variant.scope is not Scope.ALL and cell.mu == 1
        for construction in cell.constructions()
        for size in _SIZES
        if size < 2 * construction.size
    ]


def point(cell: AtlasCell, construction: Construction) -> dict[str, Any]:
    """Replay one construction, and return its row of convergence.csv."""
    witness = cell.constructed(construction)
    return {
        "algorithm": cell.algorithm,
        "channels": cell.channels,
        "mu": witness.mu,
        "generator": construction.family.__name__,
        "size": construction.size,
        "requests": len(witness.instance),
        "ratio": witness.ratio,
        "proven": witness.is_proven,
        "bound": float(cell.bounds.paper),
        "best_bound": float(cell.bounds.best),
        "share": witness.ratio / cell.bounds.best,
    }


def write_figure(points: Sequence[dict[str, Any]], stem: Path) -> None:
    """Draw one panel for each variant, and save it as PNG and PDF."""
    import pandas as pd
    from matplotlib.figure import Figure
    from matplotlib.lines import Line2D

    from experiments.reports.figures import style
    from experiments.reports.options import COLUMN_WIDTH

    table = pd.DataFrame(points)
    with style.styled():
        figure = Figure((2 * COLUMN_WIDTH + 0.2, 2.9), layout="constrained")
        panels = table.groupby("algorithm", sort=False)
        for index, (algorithm, panel) in enumerate(panels, 1):
            axes = figure.add_subplot(1, len(panels), index)
            _draw(axes, panel)
            axes.set(title=f"{algorithm}, μ = 1", xlabel="requests", ylabel="optimum / weight")
            style.plain_ticks(axes.xaxis, *table["requests"].agg(["min", "max"]), logarithmic=True)
        handles = [
            Line2D([], [], color=style.INK, marker=_MARKERS[name], label=name)
            for name in table["generator"].unique()
        ]
        handles.append(Line2D([], [], color=style.INK, ls="--", lw=0.8, label="the best bound"))
        figure.legend(handles=handles, loc="outside lower center", ncols=len(handles))
        for kind in ("png", "pdf"):
            write_whole(stem.with_suffix(f".{kind}"), style.render(figure, kind))


def _draw(axes: Any, panel: Any) -> None:
    for channels, cell in panel.groupby("channels"):
        colour, bound = _COLOURS[(channels - 1) % len(_COLOURS)], cell["best_bound"].iloc[0]
        axes.axhline(bound, color=colour, ls="--", lw=0.8)
        label = f"λ = {channels}: bound {bound:.3g}"
        place = ((0, bound), (3, 2), ("axes fraction", "data"), "offset points")
        axes.annotate(label, *place, color=colour, size=7)
        for name, curve in cell.groupby("generator"):
            axes.plot(curve["requests"], curve["ratio"], color=colour, marker=_MARKERS[name])
    axes.set_ylim(1, 1.08 * panel["best_bound"].max())
