"""Anyone's text as LaTeX that pdflatex sets without further packages."""

import re
import unicodedata
from functools import lru_cache

from experiments.reports.text.labels import fragments_of
from mwfs.wording import printable

_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi - pi rho varsigma "
    "sigma tau upsilon phi chi psi omega"
)
_MATHS = {
    **{chr(ord("α") + i): f"\\{name}" for i, name in enumerate(_GREEK.split()) if name != "-"},
    **{"∞": r"\infty", "≤": r"\leq", "≥": r"\geq", "×": r"\times", "≺": r"\prec", "−": "-"},
    **{"⌈": r"\lceil", "⌉": r"\rceil", "Σ": r"\Sigma", "Δ": r"\Delta", "∩": r"\cap"},
    **{"±": r"\pm", "→": r"\rightarrow", "⁺": "^{+}", "⁻": "^{-}", "†": r"^{\dagger}"},
    **{"‡": r"^{\ddagger}"},
    **{"Γ": r"\Gamma", "Θ": r"\Theta", "Λ": r"\Lambda", "Φ": r"\Phi", "Ω": r"\Omega"},
    **{"µ": r"\mu", "·": r"\cdot", "≈": r"\approx", "²": "^{2}", "³": "^{3}"},
    **{sign: sign for sign in "<>|"},
}
_SIGNS = {
    **{sign: f"${command}$" for sign, command in _MATHS.items()},
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
    **{'"': r"\texttt{\char34}", "`": "{`}", "§": r"\S{}", "–": "--", "ß": r"\ss{}", "ø": r"\o{}"},
    **{"—": "---", "’": "'", "‘": "{`}", "“": "{``}", "”": "''", "…": r"\ldots{}"},
}
# Grave, acute, circumflex, tilde, macron, diaeresis, ring, caron and cedilla, as combining marks.
_MARKS = "\u0300\u0301\u0302\u0303\u0304\u0308\u030a\u030c\u0327"
_ACCENTS = dict(zip(_MARKS, "`'^~=\"rvc", strict=True))
_WITH_MARKS = re.compile(f"[A-Za-z][{_MARKS}]?|.")


def escape_latex(text: str) -> str:
    """Text as LaTeX. Only the maths of a maths label is passed on as it is."""
    return "".join(
        f"${_in_maths(fragment.text)}$" if fragment.is_math else _escaped(fragment.text)
        for fragment in fragments_of(text)
    )


def _in_maths(source: str) -> str:
    return "".join(f"{{{_MATHS[c]}}}" if c in _MATHS and not c.isascii() else c for c in source)


@lru_cache(maxsize=4096)
def _escaped(text: str) -> str:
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
