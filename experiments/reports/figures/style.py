"""How every figure looks, and how it becomes a file."""

import io
import logging
import textwrap
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.axis import Axis
from matplotlib.backend_bases import FigureCanvasBase
from matplotlib.figure import Figure
from matplotlib.mathtext import MathTextParser
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from experiments.reports.text.labels import MathText
from mwfs import InputError
from mwfs.formats.decoding.files import write_whole
from mwfs.wording import printable

INK, FAINT = "#222222", "#dddddd"
# Publishers refuse Type 3 fonts.
_SAVING: dict[Any, Any] = {"pdf.fonttype": 42, "ps.fonttype": 42, "svg.hashsalt": "mwfs"}
_RC: dict[Any, Any] = {
    "font.family": "DejaVu Sans",
    **dict.fromkeys(("font.size", "axes.labelsize", "axes.titlesize"), 8),
    **dict.fromkeys(("xtick.labelsize", "ytick.labelsize", "legend.fontsize"), 7),
    **dict.fromkeys(("axes.linewidth", "xtick.major.width", "ytick.major.width"), 0.6),
    **dict.fromkeys(("axes.spines.top", "axes.spines.right", "legend.frameon"), False),
    "axes.titlelocation": "left",
    "axes.titlepad": 4,
    "axes.titley": 1,
    "axes.axisbelow": True,
    "grid.color": "#e8e8e8",
    "grid.linewidth": 0.5,
    "lines.linewidth": 1.1,
    "lines.markersize": 3.8,
    "lines.markeredgewidth": 0.7,
    "legend.handlelength": 2.6,
    "legend.handletextpad": 0.5,
    "legend.columnspacing": 1,
    "legend.labelspacing": 0.25,
    "legend.borderpad": 0.2,
    "legend.borderaxespad": 0.2,
    **_SAVING,
}
_NO_DATES: dict[str, dict[str, Any]] = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}


class PaperFigure(Figure):
    """A figure that embeds TrueType fonts wherever it is saved, and shows itself in a notebook."""

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with matplotlib.rc_context(_SAVING), _quietly():
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> bytes:
        buffer = io.BytesIO()
        self.savefig(buffer, format="png", dpi=150)
        return buffer.getvalue()


@contextmanager
def styled() -> Iterator[None]:
    """Draw and render inside this, whatever the user's own matplotlibrc says."""
    defaults = {k: v for k, v in matplotlib.rcParamsDefault.items() if k != "backend"}
    with matplotlib.rc_context(defaults | _RC), _quietly():
        yield


@contextmanager
def _quietly() -> Iterator[None]:
    with warnings.catch_warnings(), ExitStack() as restoring:
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        # They report every step of embedding a font, and Hydra shows what is logged.
        for logger in map(logging.getLogger, ("fontTools", "matplotlib.backends.backend_ps")):
            restoring.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.ERROR)
        yield


@styled()
def render(figure: Figure, suffix: str, dpi: int = 220) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format=suffix, dpi=dpi, metadata=_NO_DATES.get(suffix))
    # The layout stands, and working it out is half the cost of the next format.
    figure.set_layout_engine(None)
    return buffer.getvalue()


def save(figure: Figure, path: str | Path) -> None:
    """The file's suffix chooses the format, such as .png, .pdf or .svg."""
    suffix = Path(path).suffix.lower().removeprefix(".")
    if suffix not in FigureCanvasBase.get_supported_filetypes() or suffix == "pgf":
        raise InputError(f"cannot draw to {path}: its name must end in .png, .pdf or .svg")
    write_whole(path, render(figure, suffix), parents=True)


def label(text: str, width: int = 24) -> str:
    """A text for matplotlib, on as many lines as it needs. Only a maths label is read as maths."""
    if not isinstance(text, MathText):
        return textwrap.fill(printable(text), width, max_lines=4, placeholder="…").replace(
            "$", r"\$"
        )
    source = "".join(
        f"${part}$" if is_math else part.replace("$", r"\$") for part, is_math in text.fragments
    )
    try:
        MathTextParser("path").parse(source)
    except ValueError as error:
        reason = str(error).strip().splitlines()[-1]
        raise InputError(f"matplotlib cannot draw the maths label {source}: {reason}") from None
    return source


def plain_ticks(axis: Axis, least: float, most: float, *, logarithmic: bool) -> None:
    """Label an axis whose data runs from `least` to `most` with ordinary numbers."""
    set_scale = axis.axes.set_xscale if axis is axis.axes.xaxis else axis.axes.set_yscale
    set_scale("log" if logarithmic else "linear")
    if not logarithmic or most / least < 1.6:
        axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    elif most / least > 200:
        axis.set_major_locator(LogLocator(numticks=7))
    else:
        steps = (1, 2, 5) if most / least > 5 else (1, 1.5, 2, 3, 5, 7)
        axis.set_major_locator(LogLocator(subs=steps))
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
