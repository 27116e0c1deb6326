"""Tables as LaTeX fragments that need only booktabs, and in which anyone's text stays text."""

import re
import unicodedata
from functools import lru_cache
from itertools import groupby

from experiments.reports.table import Column, Table
from experiments.reports.wording import printable

_LINES_ON_A_PAGE = 44
_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi - pi rho varsigma "
    "sigma tau upsilon phi chi psi omega"
)
_MATHS = {
    **{chr(ord("α") + i): f"\\{name}" for i, name in enumerate(_GREEK.split()) if name != "-"},
    **{"∞": r"\infty", "≤": r"\leq", "≥": r"\geq", "×": r"\times", "≺": r"\prec", "−": "-"},
    **{"⌈": r"\lceil", "⌉": r"\rceil", "Σ": r"\Sigma", "Δ": r"\Delta", "∩": r"\cap"},
    **{sign: sign for sign in "<>|"},
}
_SIGNS = {
    **{sign: f"${command}$" for sign, command in _MATHS.items()},
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
    **{'"': r"\texttt{\char34}", "`": "{`}", "§": r"\S{}", "–": "--", "ß": r"\ss{}", "ø": r"\o{}"},
}
# Grave, acute, circumflex, tilde, macron, diaeresis, ring, caron and cedilla, as combining marks.
_MARKS = "\u0300\u0301\u0302\u0303\u0304\u0308\u030a\u030c\u0327"
_ACCENTS = dict(zip(_MARKS, "`'^~=\"rvc", strict=True))
_WITH_MARKS = re.compile(f"[A-Za-z][{_MARKS}]?|.")
_OPENING = r"""% Needs \usepackage{booktabs}. With graphicx too, a wide table shrinks to the line.
\begingroup\footnotesize\setlength{\tabcolsep}{4pt}"""
_PLACING = r"""\par\noindent\ifdim\wd0>\linewidth
  \ifdefined\resizebox\resizebox{\linewidth}{!}{\usebox0}\else\usebox0\fi
\else\usebox0\fi\par\smallskip"""


@lru_cache(maxsize=4096)
def escape_latex(text: str) -> str:
    """A character that pdflatex may lack is written as its code point."""
    text = re.sub(r"([-'])(?=\1)", "\\1\0", printable(text))  # no ligatures
    escaped = "".join("{}" if c == "\0" else _character(c) for c in _WITH_MARKS.findall(text))
    # At the start of a row, these would be read as an option of the line break before it.
    return "{}" + escaped if escaped.lstrip().startswith(("[", "*")) else escaped


def _character(character: str) -> str:
    if character in _SIGNS or character.isascii():
        return _SIGNS.get(character, character)
    parts = unicodedata.normalize("NFD", character)
    letter, marks = parts[0], parts[1:]
    if letter.isascii() and letter.isalpha() and marks in _ACCENTS:
        return f"\\{_ACCENTS[marks]}{{{letter}}}"
    if len(character) > 1:
        return "".join(map(_character, character))
    return f"(U+{ord(character):04X})"


def _titles(columns: tuple[Column, ...]) -> list[str]:
    """What neighbouring titles share stands once above them, which halves a table's width."""
    own = " & ".join(escape_latex(c.title.removeprefix(c.group).lstrip()) for c in columns) + r" \\"
    spans, rules, end = [], [], 0
    for group, members in groupby(column.group for column in columns):
        width = len(list(members))
        end += width
        spans.append(rf"\multicolumn{{{width}}}{{c}}{{{escape_latex(group)}}}")
        if group:
            rules.append(rf"\cmidrule(lr){{{end - width + 1}-{end}}}")
    return [" & ".join(spans) + r" \\", "".join(rules), own] if rules else [own]


def to_latex(table: Table) -> str:
    """A long table becomes several, each of which fits a page."""
    columns = table.body
    alignment = "".join("r" if column.is_numeric else "l" for column in columns)
    pages: list[list[str]] = [[]]
    for section in table.sections():
        for start in range(0, len(section.rows), _LINES_ON_A_PAGE):
            rows = section.rows[start : start + _LINES_ON_A_PAGE]
            if pages[-1] and len(pages[-1]) + len(rows) > _LINES_ON_A_PAGE:
                pages.append([])
            pages[-1].append(r"\midrule")
            if section.heading:
                heading = rf"\textit{{{escape_latex(section.heading)}}}"
                pages[-1].append(rf"\multicolumn{{{len(columns)}}}{{l}}{{{heading}}} \\")
            for row in rows:
                pages[-1].append(" & ".join(escape_latex(c.cells[row]) for c in columns) + r" \\")
    lines = [_OPENING]
    for page in pages:
        lines += [r"\sbox0{%", rf"\begin{{tabular}}{{{alignment}}}", r"\toprule", *_titles(columns)]
        lines += [*page, r"\bottomrule", r"\end{tabular}}", _PLACING]
    notes = escape_latex(" ".join(table.notes))
    return "\n".join([*lines, rf"\noindent {notes}\par\endgroup", ""])
