"""DataFrames and arrays in, and a schedule out as a DataFrame."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from typing import TYPE_CHECKING, Any

import numpy as np

from mwfs.errors import InputError
from mwfs.formats.decoding.files import reading
from mwfs.formats.network.assembly import users_instance
from mwfs.formats.options import OF_OBJECTS, split_options, taking_options
from mwfs.formats.tables.column_names import (
    NEEDS,
    Heading,
    TableKind,
    is_column_name,
    kind_of,
    role_of,
)
from mwfs.formats.tables.guessed_columns import with_header
from mwfs.formats.tables.input_table import several
from mwfs.formats.tables.link_tables import network_from_tables, nodes_from_table
from mwfs.formats.tables.raw_table import RawTable
from mwfs.formats.writing import schedule_columns
from mwfs.model.instance import Instance
from mwfs.model.solution import Solution

if TYPE_CHECKING:
    import pandas as pd

_SOURCES = {TableKind.LINKS: "the link table", TableKind.NODES: "the node table"}


@taking_options(OF_OBJECTS)
def from_tables(links: Any = None, nodes: Any = None, **options: Any) -> Instance:
    """Build an instance from tables in memory.

    A table is a DataFrame, an array, a list of rows or a dictionary of columns. Its columns are
    named as those of a file are. A float stands for its shortest decimal.

    Parameters
    ----------
    links : table, optional
        A row for each request, with `source` and `target`, and optionally `id`, `demand`, `weight`
        and `radius`. Without it, each pair of nodes at most `link_length` apart is a request.
    nodes : table or dict, optional
        A row for each node, with `x` and `y` or with `latitude` and `longitude`, or
        ``{id: (x, y)}``. Nodes without an id column are known by their index. Without `nodes`,
        only links that share a node conflict.
    **options

    Returns
    -------
    Instance

    Raises
    ------
    InputError
        If a table is malformed or ambiguous. The message lists the first faulty rows.

    Examples
    --------
    >>> import mwfs
    >>> links = {"from": ["a", "c"], "to": ["b", "d"], "demand": ["1/3", 0.25], "weight": [5, 2]}
    >>> nodes = {"a": (0, 0), "b": (1, 0), "c": (2, 0), "d": (3, 0)}
    >>> mwfs.from_tables(links, nodes, radius=1, channels=2)
    <Instance: 2 requests, 1 conflict, 2 channels, bidirectional>
    """
    if links is None and nodes is None:
        raise InputError("an instance needs a table of links, a table of nodes, or both")
    how, added = split_options(options)
    source = _SOURCES[TableKind.NODES if links is None else TableKind.LINKS]
    with reading(source):
        places = (
            None if nodes is None else nodes_from_table(_raw_table(nodes, TableKind.NODES), how)
        )
        requests = None if links is None else _raw_table(links, TableKind.LINKS)
        if requests is not None and places is None:
            requests = with_header(requests, [TableKind.LINKS, TableKind.NODES], how)
            if requests.kind == TableKind.NODES:
                places = nodes_from_table(requests, how)
                requests = None
        return users_instance(network_from_tables(requests, places, how), added, source)


def schedule_frame(instance: Instance, solution: Solution) -> "pd.DataFrame":
    """Give a solution's schedule as a DataFrame, with a row for each transmission.

    Parameters
    ----------
    instance : Instance
    solution : Solution
        A solution of that instance.

    Returns
    -------
    pandas.DataFrame
        Sorted by start and channel, with the columns `request`, `source`, `target`, `channel`,
        `start` and `end` (exact fractions), and `start_decimal` and `end_decimal` (floats).

    Examples
    --------
    >>> import mwfs
    >>> instance = mwfs.from_tables({"source": ["a"], "target": ["b"], "demand": ["1/4"]})
    >>> row = mwfs.schedule_frame(instance, mwfs.general_ordering(instance)).iloc[0]
    >>> row["source"], row["target"], row["end"]
    ('a', 'b', Fraction(1, 4))
    """
    import pandas as pd

    types = {"channel": int, "start": object, "end": object}
    types |= {"start_decimal": float, "end_decimal": float}
    columns = schedule_columns(instance, solution)
    return pd.DataFrame({k: pd.Series(v, dtype=types.get(k, str)) for k, v in columns.items()})


def _raw_table(table: Any, kind: TableKind) -> RawTable:
    import pandas as pd

    source, frame = _SOURCES[kind], _frame(table, kind)
    header = [" ".join(map(str, c[-1:])) if isinstance(c, tuple) else str(c) for c in frame.columns]
    columns = [_texts(frame.iloc[:, i]) for i in range(len(header))]
    if pd.api.types.is_integer_dtype(frame.columns):
        if kind == TableKind.LINKS or len(header) != 2:
            return raw_from_columns(source, None, columns, frame.index)
        header = ["x", "y"]
    index = frame.index
    if kind == TableKind.NODES and isinstance(index, pd.MultiIndex):
        index = index.to_flat_index()
    # The index of a saved frame comes back as a column, and a default one is no rival of any id.
    has_ids = any(role_of(h, kind) == "id" for h in header) or any(
        Heading.of(h).is_index for h in header[:1]
    )
    is_idle = has_ids and isinstance(index, pd.RangeIndex)
    for name in index.names[::-1]:
        # As the first column and without a heading, an index names nodes that have no other id.
        is_id = is_column_name(str(name)) or Heading.of(str(name)).name.endswith("id")
        known = name is not None and is_id and str(name) not in header
        if known or (kind == TableKind.NODES and not is_idle):
            header.insert(0, str(name) if known else "")
            columns.insert(0, _texts(index.get_level_values(name) if known else index))
    if kind_of(header) is None:
        raise InputError(
            f"{source} has the columns {several(list(frame.columns))}: it needs {NEEDS[kind]}"
        )
    return raw_from_columns(source, header, columns, frame.index)


def _frame(table: Any, kind: TableKind) -> "pd.DataFrame":
    import pandas as pd

    try:
        if (
            kind == TableKind.NODES
            and isinstance(table, Mapping)
            and not kind_of(list(map(str, table)))
        ):
            frame = pd.DataFrame(list(table.values()), index=list(map(as_cell, table)))
            axes = dict(enumerate("xyz")) if len(frame.columns) > 1 else {}
            return frame.rename(columns=axes)
        # Left to itself, pandas would round a large integer in a column that also has floats.
        if isinstance(table, Mapping):
            lists = {
                k: np.fromiter(v, object) for k, v in table.items() if isinstance(v, list | tuple)
            }
            return pd.DataFrame({**table, **lists})
        return pd.DataFrame(table, dtype=object if isinstance(table, list | tuple) else None)
    except (TypeError, ValueError) as error:
        raise InputError(
            f"the {kind} must be a DataFrame, an array, a list of rows or a dictionary of columns, "
            f"not {table!r:.60} ({error}). For a file, use mwfs.read_instance"
        ) from None


def _texts(column: Any) -> list[str]:
    # NumPy's own scalars print a float32 as it was typed.
    narrow = getattr(column.dtype, "numpy_dtype", column.dtype) in (np.float16, np.float32)
    texts = list(map(as_cell, column.to_numpy() if narrow else column.tolist()))
    for row in np.flatnonzero(column.isna()).tolist():
        texts[row] = ""
    return texts


def as_cell(value: Any) -> str:
    """An array of floats turns the node 1 into 1.0."""
    if isinstance(value, float | np.floating):
        return str(value).removesuffix(".0")
    return "" if value is None else str(value)


def raw_from_columns(
    source: str,
    header: Sequence[str] | None,
    columns: Sequence[Sequence[str]],
    labels: Iterable[Any],
) -> RawTable:
    names = np.fromiter(labels, object)
    cells = list(chain.from_iterable(zip(*columns, strict=True)))
    return RawTable(source, cells, np.full(len(names), len(columns)), names, header)
