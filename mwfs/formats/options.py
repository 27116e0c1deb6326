"""The options of reading, and how a message spells them.

A field of `ReadOptions` or `InstanceOptions` is a keyword of `read_instance`, an option of the
commands that read a file, and a key under `reading`. One of `ReadOptions` is also a key of
`network=file`.
"""

import inspect
import math
import shlex
import textwrap
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import Field, dataclass, field, fields, make_dataclass
from enum import StrEnum
from functools import wraps
from numbers import Real
from typing import Any, TypeVar

from mwfs.errors import InputError, check_choice
from mwfs.model import validation
from mwfs.model.interference import MODELS, Interference

Spelling = Callable[[str, str | None], str]
T = TypeVar("T")


class Format(StrEnum):
    INSTANCE = "instance"
    EDGES = "edges"  # a table of links, or an edge list
    NODES = "nodes"  # a table of nodes
    MATRIX = "matrix"
    GRAPHML = "graphml"
    GML = "gml"
    NODE_LINK = "node_link"
    NETJSON = "netjson"
    MESHVIEWER = "meshviewer"
    GEOJSON = "geojson"
    TSPLIB = "tsplib"
    DIMACS = "dimacs"
    METIS = "metis"
    MATRIX_MARKET = "matrix_market"


class GraphReading(StrEnum):
    LINKS = "links"  # each edge is a request
    CONFLICTS = "conflicts"  # each vertex is a request, and each edge a conflict


class Coordinates(StrEnum):
    PLANE = "plane"
    LONLAT = "lonlat"  # x is the longitude
    LATLON = "latlon"  # x is the latitude
    NONE = "none"


def _option(kind: type, placeholder: str, help: str, **more: Any) -> Any:
    metadata = {"type": kind, "placeholder": placeholder, "help": help, **more}
    return field(default=False if kind is bool else None, metadata=metadata)


def _settle_choices(options: Any) -> None:
    """A choice may be typed in any case."""
    for each in fields(options):
        value = getattr(options, each.name)
        if value is not None and "choices" in each.metadata:
            value = value.strip().lower().replace("-", "_") if isinstance(value, str) else value
            check_choice(each.name, value, each.metadata["choices"])
            setattr(options, each.name, value)


@dataclass
class ReadOptions:
    """How a file is read. None leaves the choice to the file."""

    skip_bad_rows: bool = _option(
        bool, "", "leave out the faulty rows of a table or a DIMACS graph, and say which"
    )
    encoding: str | None = _option(
        str, "NAME", "the code page of text that is not Unicode (default: cp1252)", files_only=True
    )
    graph: str | None = _option(
        str,
        "HOW",
        "links: edges are requests; conflicts: vertices are (default: by format)",
        choices=GraphReading,
        files_only=True,
    )
    coordinates: str | None = _option(
        str,
        "KIND",
        "what x and y are: plane, lonlat or latlon; none ignores all positions",
        choices=Coordinates,
    )
    skip_unlocated: bool = _option(
        bool, "", "leave out the nodes without a position and their links, and say which"
    )
    link_type: str | None = _option(
        str, "TYPE", "keep only a graph file's links of this type, such as wifi", files_only=True
    )
    format: str | None = _option(
        str,
        "NAME",
        f"what the file is, so that nothing is guessed: {', '.join(Format)}",
        choices=Format,
        files_only=True,
    )
    join_by: str | None = _option(
        str, "KEY", "the column or attribute by which links name the nodes, where two could be"
    )

    def __post_init__(self) -> None:
        _settle_choices(self)
        if self.format == Format.NODES and self.graph == GraphReading.CONFLICTS:
            raise InputError("a table of nodes has no edges, so it is no conflict graph")


_ModelOptions: Any = make_dataclass(
    "ModelOptions",
    [
        (each.name, Any, _option(type(each.default), **each.metadata))
        for model in MODELS.values()
        for each in fields(model)
    ],
    kw_only=True,
)


@dataclass(kw_only=True)
class InstanceOptions(_ModelOptions):
    """What the user adds to a network. An option replaces what the network says."""

    channels: int | None = _option(int, "N", "the number of channels (default: the file's, else 1)")
    radius: float | None = _option(
        float, "R", "one interference radius everywhere; metres, with positions on the Earth"
    )
    radius_factor: float | None = _option(
        float, "C", "each radius is C times its link's length (default: 1.5)"
    )
    interference: str | None = _option(
        str, "MODEL", f"one of {', '.join(MODELS)} (default: bidirectional)", choices=MODELS
    )
    # From Python it may also be a number.
    demand: str | None = _option(
        str, "D", "one demand everywhere, such as 0.25, 1/4 or 25% (default: 1)"
    )
    link_length: float | None = _option(
        float, "L", "with nodes alone: each pair at most L apart is a request"
    )

    def __post_init__(self) -> None:
        _settle_choices(self)
        if self.channels is not None:
            validation.check_channels(self.channels)
        if self.radius is not None and self.radius_factor is not None:
            raise InputError("give a radius or a radius factor, not both")
        for name in ("radius", "radius_factor", "link_length"):
            value = getattr(self, name)
            if value is not None and not (isinstance(value, Real) and 0 <= float(value) < math.inf):
                what = name.replace("_", " ")
                raise InputError(f"the {what} is {value}: it must be finite, 0 or more")
        if (model := self.model) and not model.is_geometric and self.resizes:
            raise InputError(f"{model.name} interference has no radii: leave the radius out")

    @property
    def resizes(self) -> bool:
        return self.radius is not None or self.radius_factor is not None

    @property
    def model(self) -> Interference | None:
        """The one that is named, or whose own option is given."""
        given: dict[str, dict[str, Any]] = {}
        for name, model in MODELS.items():
            values = ((each.name, getattr(self, each.name)) for each in fields(model))
            given[name] = {key: value for key, value in values if value is not None}
        names = [name for name in MODELS if given[name] or name == self.interference]
        if len(names) > 1:
            raise InputError(f"the options ask for {' and '.join(names)} interference: keep one")
        return MODELS[names[0]](**given[names[0]]) if names else None


OPTIONS: dict[str, Field[Any]] = {
    each.name: each for each in (*fields(InstanceOptions), *fields(ReadOptions))
}
OF_OBJECTS = [name for name, each in OPTIONS.items() if not each.metadata.get("files_only")]


def split_options(options: dict[str, Any]) -> tuple[ReadOptions, InstanceOptions]:
    of_reading = {each.name for each in fields(ReadOptions)}
    return (
        ReadOptions(**{name: options[name] for name in options.keys() & of_reading}),
        InstanceOptions(**{name: options[name] for name in options.keys() - of_reading}),
    )


def taking_options(names: Collection[str]) -> Callable[[Callable[..., T]], Callable[..., T]]:
    """Spell a function's `**options` out as these keywords, in its signature and its docstring."""

    def decorate(function: Callable[..., T]) -> Callable[..., T]:
        own = inspect.signature(function)
        keywords = [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=OPTIONS[name].default)
            for name in names
        ]
        signature = own.replace(parameters=[*list(own.parameters.values())[:-1], *keywords])

        @wraps(function)
        def checked(*args: Any, **kwargs: Any) -> T:
            signature.bind(*args, **kwargs)
            return function(*args, **kwargs)

        entries = "\n".join(map(_documented, names))
        checked.__doc__ = inspect.cleandoc(function.__doc__ or "").replace("**options", entries)
        checked.__signature__ = signature  # type: ignore[attr-defined]
        return checked

    return decorate


def _documented(name: str) -> str:
    about = OPTIONS[name].metadata
    meaning = f"{about['help'][0].upper()}{about['help'][1:]}."
    letter = f" ({about['placeholder']})" * (f" {about['placeholder']} " in about["help"])
    text = textwrap.indent(textwrap.fill(meaning, 92), "    ")
    return f"{name} : {about['type'].__name__}, optional{letter}\n{text}"


_spelling: ContextVar[Spelling | None] = ContextVar("spelling", default=None)


def option(name: str, value: str | None = None) -> str:
    """An option as the user would type it, for a message.

    >>> option("skip_bad_rows"), option("link_type", "wifi 6")
    ('--skip-bad-rows', "--link-type 'wifi 6'")
    """
    if spelling := _spelling.get():
        # A key cannot stand without a value, as a flag can when a message only points to it.
        placeholder = OPTIONS[name].metadata["placeholder"] if name in OPTIONS else "PATH"
        return spelling(name, value or placeholder or None)
    flag = "--" + name.replace("_", "-")
    return flag if value is None else f"{flag} {shlex.quote(value)}"


def format_advice() -> str:
    return f"If it is another kind of file, name that with {option('format', 'NAME')}"


@contextmanager
def spelling_options(spelling: Spelling) -> Iterator[None]:
    """Have messages name options in another way than as flags, such as by config keys.

    `spelling` is given an option's keyword and its value, which is None only for a switch.
    """
    token = _spelling.set(spelling)
    try:
        yield
    finally:
        _spelling.reset(token)
