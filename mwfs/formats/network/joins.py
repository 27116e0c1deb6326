"""Which row of a list of nodes each node of the links means.

Either side may have several keys, such as an id and a name. A join is one key of each side, and
it is used only if no other could be meant.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import compress, product

import numpy as np

from mwfs.arrays import Array
from mwfs.errors import InputError
from mwfs.formats.decoding.files import notices
from mwfs.formats.network.nodes import NodeList
from mwfs.formats.options import ReadOptions, option
from mwfs.formats.tables import cells
from mwfs.formats.tables.input_table import Cells, shown
from mwfs.wording import counted, listing

Keys = Mapping[str, Cells]  # by the key's name, the value of each node; the usual key comes first


@dataclass(frozen=True, eq=False)
class Join:
    key: str  # of the links' nodes
    column: str  # of the list
    name: str
    rows: Array  # for each of the links' nodes, its row in the list, or -1


def numberings(count: int) -> dict[str, Cells]:
    """The keys of rows that have no names."""
    return {f"from{first}": list(map(str, range(first, first + count))) for first in (0, 1)}


def choose_join(
    keys: Keys,
    columns: Keys,
    source: str,
    chosen: str | None,
    linked: Array | slice = slice(None),
    trust_usual: bool = True,
) -> Join:
    """The join that finds the most nodes. A rival that finds other rows for the links is refused.

    With `trust_usual`, the join of the two usual keys yields only to one that finds every linked
    node, and is its rival if it finds any. `chosen` is the option `join_by`.
    """
    joins = [
        Join(key, column, f"{key}:{column}" if len(keys) > 1 else column, _rows(names, listed))
        for (key, names), (column, listed) in product(_distinct(keys), _distinct(columns))
    ]
    if chosen is not None:
        joins, trust_usual = _named(joins, chosen, source), False
    scores = [(int((j.rows[linked] >= 0).sum()), int((j.rows >= 0).sum())) for j in joins]
    best = [join for join, score in zip(joins, scores, strict=True) if score == max(scores)]
    if trust_usual and (best[0].rows[linked] < 0).any():
        return joins[0]
    if trust_usual and scores[0][0]:
        best.insert(0, joins[0])
    for rival in best[1:]:
        if not np.array_equal(rival.rows[linked], best[0].rows[linked]):
            first, second = (option("join_by", join.name) for join in (best[0], rival))
            raise InputError(
                f"{source} could be joined to the links by {shown(best[0].name)} or by "
                f"{shown(rival.name)}, and the two disagree. Choose with {first} or {second}"
                + " (from0 and from1 count from 0 and from 1)"
                * ("from" in first + second)
            )
    return best[0]


def _distinct(keys: Keys) -> list[tuple[str, Cells]]:
    """The usual key, and the others that tell the nodes apart."""
    usual, *others = keys.items()
    return [usual, *((k, v) for k, v in others if len({*v, None}) - 1 == len(v) - v.count(None))]


def _rows(names: Cells, listed: Cells) -> Array:
    rows = dict(zip(listed, range(len(listed)), strict=True))
    rows.pop(None, None)
    return cells.look_up(names, rows)


def _named(joins: list[Join], chosen: str, source: str) -> list[Join]:
    exact = [
        j
        for j in joins
        if chosen in (j.name, f"{j.key}:{j.column}") or {chosen} == {j.key, j.column}
    ]
    if found := exact or [join for join in joins if chosen in (join.key, join.column)]:
        return found
    raise InputError(
        f"{source} cannot be joined to the links by {shown(chosen)}: "
        f"the keys that tell the nodes apart are {listing(shown(join.name) for join in joins)}"
    )


def joined(
    nodes: NodeList,
    keys: Keys,
    options: ReadOptions,
    linked: Array | slice = slice(None),
    in_order: bool = False,
) -> NodeList:
    """The listed nodes, under the names that the links use, which are the first of `keys`.

    Rows without names follow the numbers of the links' nodes or, with `in_order`, their order.
    """
    source, names = nodes.table.source, next(iter(keys.values()))
    is_named, join = "id" in nodes.table.columns, None
    if nodes.keys:
        is_usual = is_named and next(iter(keys)) != "from1"
        join = choose_join(keys, nodes.keys, source, options.join_by, linked, is_usual)
    if join is None or not (is_named or (join.rows[linked] >= 0).all()):
        join = _by_row(len(nodes.table), keys, source, options.join_by, linked, in_order)
        # The id of such a row is its number, and a bad one may have been skipped.
        join = replace(join, rows=_rows(list(map(str, join.rows.tolist())), nodes.ids))
    if not (is_named and (join.key, join.column) == (next(iter(keys)), next(iter(nodes.keys)))):
        notices.warning(f"{source} is joined to the links by {_in_words(join)}")
        found = join.rows >= 0
        positions = None if nodes.positions is None else nodes.positions[join.rows[found]]
        nodes = replace(nodes, ids=list(compress(names, found)), positions=positions, titles=None)
    if options.skip_unlocated and nodes.positions is not None:
        absent = list(filter(None, compress(names, join.rows < 0)))
        positions = np.vstack([nodes.positions, np.full((len(absent), 2), np.nan)])
        titles = nodes.titles and [*nodes.titles, *[None] * len(absent)]
        nodes = replace(nodes, ids=[*nodes.ids, *absent], positions=positions, titles=titles)
    return nodes


def _by_row(
    count: int, keys: Keys, source: str, chosen: str | None, linked: Array | slice, in_order: bool
) -> Join:
    nodes = len(next(iter(keys.values())))
    if in_order and count == nodes:
        return Join("", "order", "order", np.arange(count))
    if not in_order:
        numbers = {key: list(map(_as_whole, names)) for key, names in keys.items()}
        join = choose_join(numbers, numberings(count), source, chosen, linked, trust_usual=False)
        if (join.rows[linked] >= 0).all():
            return join
    misfit = (
        f"are not one for each of {nodes:,} vertices"
        if in_order
        else "do not fit the nodes' names as numbers"
    )
    raise InputError(
        f"{source} has no id column, so nothing says which node a link means, and its "
        f"{counted(count, 'row')} {misfit}: add one (it may be called id, node or name)"
    )


def _as_whole(name: str | None) -> str | None:
    """NumPy and pandas may write the node 7 as 7.0 or 7.0e+00, and igraph writes n7."""
    value = cells.to_float(name and name.removeprefix("n"))
    return str(int(value)) if value.is_integer() else name


def _in_words(join: Join) -> str:
    rows = {"order": "the order of its rows"}
    rows |= {f"from{first}": f"its rows, counted from {first}" for first in (0, 1)}
    return rows.get(join.column) or shown(join.name)
