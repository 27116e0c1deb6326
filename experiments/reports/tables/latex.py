"""Tables as LaTeX that needs only booktabs. A table too wide or too long is split, never scaled."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from experiments.reports.options import TableOptions
from experiments.reports.tables.content import Column, Table, TableCell, spans_of
from experiments.reports.tables.widths import ColumnSplit, fitted, text_width
from experiments.reports.text.labels import joined
from experiments.reports.text.latex_escapes import escape_latex

_LINES_ON_A_PAGE = 44
# The narrowest common column, in inches. A wider table goes into a float across both columns.
_NARROW_COLUMN = 3.15
_LEAST_NOTES_WIDTH = 3.0
_STYLE = r"\footnotesize\setlength{\tabcolsep}{4pt}"
_LEADING_NUMBER = re.compile(r"[<≥]?-?[\d,]+")


def to_latex(table: Table, options: TableOptions) -> str:
    """A fragment for `\\input`, or with a caption a whole float."""
    fit = fitted(table, options.width)
    shown = table.printed_notes(options.notes)
    lines = [rf"% Needs \usepackage{{booktabs}}. About {fit.inches:.1f} inches wide."]
    if len(fit.parts) > 1:
        lines.append(f"% Split into {len(fit.parts)} parts: a larger --width needs fewer.")
    lines += [f"% {escape_latex(note)}" for note in table.caveats if note not in shown]
    notes, inches = joined(shown, " "), max(fit.inches, _LEAST_NOTES_WIDTH)
    inches = min(inches, options.width or inches)
    note_lines = math.ceil(1.1 * text_width(notes) / (72 * inches))
    pages = _pages(table, fit, max(_LINES_ON_A_PAGE - note_lines, _LINES_ON_A_PAGE // 4))
    # Under a centred table, the notes are as wide as the table. Each float has them.
    box = rf"\noindent\parbox{{{inches:.1f}in}}" if options.caption else r"\noindent"
    for page in (pages if options.caption else pages[-1:]) if shown else ():
        page.append(rf"{box}{{\raggedright {escape_latex(notes)}\par}}\par")
    if not options.caption:
        body = [line for page in pages for line in page]
        return "\n".join([*lines, rf"\begingroup{_STYLE}", *body, r"\endgroup", ""])
    is_narrow = fit.inches <= _NARROW_COLUMN or (options.width or 9) <= 3.5
    kind = "table" if is_narrow else "table*"
    for number, page in enumerate(pages):
        lines += [rf"\begin{{{kind}}}[tp]", r"\centering", *_caption(options, number > 0)]
        lines += [rf"\medskip{_STYLE}", *page, rf"\end{{{kind}}}"]
    return "\n".join([*lines, ""])


def _caption(options: TableOptions, is_continued: bool) -> list[str]:
    caption = escape_latex(options.caption)
    if is_continued:
        return [r"\addtocounter{table}{-1}", rf"\caption[]{{{caption} (continued)}}"]
    label = rf"\label{{{options.latex_label}}}" if options.latex_label else ""
    return [rf"\caption{{{caption}}}{label}"]


def _pages(table: Table, fit: ColumnSplit, room: int) -> list[list[str]]:
    """The tabulars, gathered into as many as fit one page."""
    pages: list[list[str]] = [[]]
    used = 0
    for part in fit.parts:
        for rows in _row_ranges(replace(table, columns=part), fit, room):
            page_part = replace(table, columns=part).part(rows)
            height = _height(page_part, fit) + 4
            if pages[-1] and used + height > room:
                pages, used = [*pages, []], 0
            pages[-1] += _tabular(page_part, fit)
            used += height
    return pages


def _row_ranges(table: Table, fit: ColumnSplit, room: int) -> Iterator[range]:
    """Ranges of rows that each fit a page. A section is cut only if it is longer than a page."""
    start = used = 0
    for section in table.sections():
        height = _height(table.part(section.rows), fit)
        is_whole = height <= room
        for rows in [section.rows] if is_whole else [range(r, r + 1) for r in section.rows]:
            lines = height if is_whole else _lines(table, rows.start, fit)
            if used and used + lines > room:
                yield range(start, rows.start)
                start, used = rows.start, 0
            used += lines
    yield range(start, len(table))


def _lines(table: Table, row: int, fit: ColumnSplit) -> int:
    widths = (text_width(c.cells[row].text) for c in table.columns if not c.is_numeric)
    return (
        1 + int(1.2 * widest / fit.longest)
        if (widest := max(widths, default=0)) > fit.longest
        else 1
    )


def _height(table: Table, fit: ColumnSplit) -> int:
    rules = len(list(table.sections())) * (1 + fit.has_heading_lines)
    return rules + sum(_lines(table, row, fit) for row in range(len(table)))


def _tabular(table: Table, fit: ColumnSplit) -> list[str]:
    columns = table.body if fit.has_heading_lines else table.columns
    cells = [_numbers(c.cells) if c.is_numeric else _texts(c.cells, fit) for c in columns]
    alignment = "".join("r" if column.is_numeric else "l" for column in columns)
    lines = [
        rf"\noindent\begin{{tabular}}{{@{{}}{alignment}@{{}}}}",
        r"\toprule",
        *_header(columns),
    ]
    sections = list(table.sections())
    is_grouped = len(sections) < len(table) or fit.has_heading_lines
    for section in sections:
        if is_grouped or not section.rows.start:
            lines.append(r"\midrule")
        if fit.has_heading_lines:
            settings = joined((joined(pair, " = ") for pair in section.settings), ", ")
            [heading] = _texts([TableCell(settings)], replace(fit, longest=72 * fit.inches))
            lines.append(rf"\multicolumn{{{len(columns)}}}{{@{{}}l@{{}}}}{{\itshape {heading}}} \\")
        for row in section.rows:
            # A configuration is named on its first row only.
            blank = 0 if row == section.rows.start or fit.has_heading_lines else table.headings
            lines.append(_row([""] * blank + [texts[row] for texts in cells[blank:]]))
    return [*lines, r"\bottomrule", r"\end{tabular}\par\smallskip"]


def _row(cells: Sequence[str]) -> str:
    return " & ".join(cells) + r" \\"


def _header(columns: Sequence[Column]) -> Iterator[str]:
    for spans in spans_of(columns):
        cells, rules, end = [], [], 0
        for text, width in spans:
            end += width
            if text:
                cells.append(_centred(text, width, is_last=end == len(columns)))
                trim = "l" if end == len(columns) else "lr"
                rules.append(rf"\cmidrule({trim}){{{end - width + 1}-{end}}}")
            else:
                cells += [""] * width
        yield from (_row(cells), "".join(rules))
    yield _row(
        [
            _centred(column.title, 1, is_last=column is columns[-1])
            if any(cell.detail for cell in column.cells)
            else escape_latex(column.title)
            for column in columns
        ]
    )


def _centred(text: str, width: int, is_last: bool) -> str:
    return rf"\multicolumn{{{width}}}{{c{'@{}' if is_last else ''}}}{{{escape_latex(text)}}}"


def _texts(cells: Sequence[TableCell], fit: ColumnSplit) -> list[str]:
    def boxed(text: str) -> str:
        if text_width(text) <= fit.longest:
            return escape_latex(text)
        breakable = re.sub(r"(/|\\_)", r"\1\\hspace{0pt}", escape_latex(text))
        return rf"\parbox[t]{{{fit.longest:.0f}pt}}{{\raggedright {breakable}\strut}}"

    return [boxed(cell.text) for cell in cells]


def _numbers(cells: Sequence[TableCell]) -> list[str]:
    """The cells of a right-aligned column, padded so that their decimal points align."""
    tails = [_tail(cell) for cell in cells]
    # Only cells of one form can be aligned: not a number with an interval.
    by_form = sorted(filter(None, tails), key=_form)
    most = {form: max(map(_digits, alike)) for form, alike in groupby(by_form, _form)}
    widest_marks = max((cell.marks for cell in cells), key=len)
    texts = []
    for cell, tail in zip(cells, tails, strict=True):
        text = _number(cell.text)
        text = (rf"\textbf{{{text}}}" if cell.is_bold else text) + _number(cell.detail)
        if cell.marks:
            text += rf"\rlap{{{escape_latex(cell.marks)}}}"
        if tail and (missing := most[_form(tail)] - _digits(tail)):
            text += rf"\phantom{{{'0' * missing}}}"
        texts.append(text + r"\enspace" * len(widest_marks))
    return texts


def _number(text: str) -> str:
    return re.sub(r"(?<![\w-])-(?=\d)", "$-$", escape_latex(text))


def _tail(cell: TableCell) -> str:
    """What follows the whole part of a cell's first number, if it starts with one."""
    found = _LEADING_NUMBER.match(cell.text)
    if not found or "–" in cell.text or "/" in cell.text:
        return ""
    return "." + (cell.text + cell.detail)[found.end() :].removeprefix(".")


def _form(tail: str) -> str:
    return re.sub(r"\d", "", tail)


def _digits(tail: str) -> int:
    return sum(map(str.isdigit, tail))
