"""Counts, lists and anyone's text, as every message and table words them."""

from collections.abc import Callable, Iterable

Join = Callable[[Iterable[str], str], str]


def counted(count: int, noun: str, plural: str = "") -> str:
    """A number with its noun, in the singular or the plural.

    >>> counted(1, "link"), counted(1200, "link"), counted(2, "vertex", "vertices")
    ('1 link', '1,200 links', '2 vertices')
    """
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def listing(
    items: Iterable[str], most: int = 12, join: Join = lambda parts, between: between.join(parts)
) -> str:
    """Such as `a, b and c`. Past `most` items, the rest are counted."""
    names = list(items)
    if len(names) > most:
        names[most - 1 :] = [f"{len(names) - most + 1:,} more"]
    return join(filter(None, [join(names[:-1], ", "), *names[-1:]]), " and ")


def printable(text: str) -> str:
    r"""One line, with nothing that a terminal or a typesetter would obey or could not encode.

    >>> print(printable("K\udcf6ln\x1b[2J\nend"))
    K\udcf6ln\x1b[2J end
    """
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else " " if c.isspace() else ascii(c)[1:-1] for c in text)


def shortened(text: str, most: int = 1_500) -> str:
    r"""Printable lines. Of a text far longer than `most`, only the beginning and the end.

    >>> print(shortened("a" * 50 + "\x1b\nz", 12))
    aaaaaa … [41 characters left out] … aaa\x1b
    z
    """
    if len(text) > 2 * most:
        left_out = counted(len(text) - most, "character")
        text = f"{text[: most // 2]} … [{left_out} left out] … {text[-most // 2 :]}"
    return "\n".join(map(printable, text.split("\n")))


def aligned(rows: Iterable[Iterable[object]]) -> str:
    """A line for each row, with the cells in columns and printable."""
    cells = [[printable(str(cell)) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "".join("  ".join(map(str.ljust, row, widths)).rstrip() + "\n" for row in cells)
