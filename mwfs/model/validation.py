"""What a caller passes to an `Instance`, as arrays of the right shape, or a clear error."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence, Set, Sized
from fractions import Fraction
from itertools import islice
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from mwfs import limits
from mwfs.arrays import Array, frozen
from mwfs.errors import InputError
from mwfs.model.conflicts import ConflictGraph
from mwfs.model.numbers import rounded_weights, weight_refusal

# Leaves room to add, and to multiply by a bound, without overflow.
MAX_WEIGHT = 1e100


def check_channels(channels: object) -> None:
    whole = isinstance(channels, Integral) and not isinstance(channels, bool)
    if not (whole and 1 <= channels <= limits.MAX_CHANNELS):  # type: ignore[operator]
        raise InputError(
            f"channels must be a whole number from 1 to {limits.MAX_CHANNELS:,}, not {channels!r}"
        )


def check_requests(count: int, ticks: Array, resolution: int, weights: Array) -> None:
    if len(ticks) != count:
        raise InputError(f"{count} requests need {count} demands, not {len(ticks)}")
    for a in np.flatnonzero((ticks <= 0) | (ticks > resolution))[:1]:
        demand = Fraction(int(ticks[a]), resolution)
        raise InputError(f"request {a} has demand {demand}: it must be above 0 and at most 1")
    for a in np.flatnonzero(~((weights >= 1 / MAX_WEIGHT) & (weights <= MAX_WEIGHT)))[:1]:
        raise InputError(
            f"request {a} has weight {weights[a]}: it must be positive and finite "
            f"({1 / MAX_WEIGHT:g} to {MAX_WEIGHT:g})"
        )


def floats(values: ArrayLike, what: str) -> Array:
    try:
        return np.array(values, dtype=float, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{what} must be numbers: {error}") from None


def points(values: ArrayLike) -> Array:
    array = floats(values, "positions")
    if array.size and array.shape[1:] != (2,):
        raise InputError(f"positions need one row (x, y) for each node, not shape {array.shape}")
    return array.reshape(-1, 2)


def one_each(values: ArrayLike, count: int, what: str) -> Array:
    """One number for each request, from that many or from a single one."""
    array = floats(values, what)
    if array.shape not in ((), (count,)):
        raise InputError(f"{count} requests need one or {count} {what}, not shape {array.shape}")
    return array if array.ndim else np.full(count, array)


def weights(values: ArrayLike, count: int, ids: Sequence[str] | None) -> Array:
    """As `one_each`, but a large weight is refused rather than rounded."""
    array = one_each(values, count, "weights")
    for a, given in rounded_weights(values, array):
        name = _name(a, ids if ids is not None and len(ids) == count else None)
        raise InputError(f"request {name} has weight {given}: {weight_refusal(array[a])}")
    return array


def radii(values: ArrayLike, count: int) -> Array:
    array = floats(values, "radii")
    if array.shape == (count, 2):
        return array
    return np.repeat(one_each(array, count, "radii"), 2).reshape(count, 2)


def selection(values: ArrayLike) -> Array:
    """Positions of requests. Flags are refused: NumPy would read them as positions 0 and 1."""
    array = _array(values)
    if array.dtype.kind == "b" and array.size:
        raise InputError("give the requests' positions, not flags: numpy.flatnonzero converts them")
    return array.astype(np.int64, copy=False)


def _array(values: ArrayLike) -> Array:
    """Sets, generators and NetworkX's edge views are no arrays to NumPy."""
    is_loose = not isinstance(values, np.ndarray) and isinstance(values, Iterator | Set)
    return np.asarray(list(values) if is_loose else values)  # type: ignore[arg-type]


def _positions(values: ArrayLike, count: int, what: str) -> Array:
    try:
        array = _array(values)
    except ValueError:
        raise InputError(f"{what} has rows of unequal length") from None
    if array.size and array.dtype.kind not in "iu":
        raise InputError(f"{what} must hold whole numbers: positions, counted from 0")
    if array.size and not 0 <= array.min() <= array.max() < count:
        position = array[(array < 0) | (array >= count)][0]
        raise InputError(f"{what} names position {position}, outside 0 to {count - 1}")
    return array


def pairs(values: ArrayLike, count: int, what: str) -> Array:
    """Pairs of distinct positions below `count`."""
    array = _positions(values, count, what)
    if array.size and array.shape[1:] != (2,):
        raise InputError(f"{what} must be pairs, not shape {array.shape}")
    array = array.reshape(-1, 2).astype(np.int32, order="C")
    for row in np.flatnonzero(array[:, 0] == array[:, 1])[:1]:
        raise InputError(f"{what}[{row}] joins {array[row, 0]} to itself")
    return array


def links(values: ArrayLike, nodes: int) -> Array:
    if isinstance(values, Iterator):
        values = list(islice(values, limits.MAX_REQUESTS + 1))
    if isinstance(values, Sized) and getattr(values, "ndim", 1) > 0:
        limits.refuse_above(len(values), limits.MAX_REQUESTS, "requests")
    return frozen(pairs(values, nodes, "endpoints"))


def names(values: Sequence[str], count: int, what: str) -> tuple[str, ...]:
    texts = tuple(map(str, values))
    if len(texts) != count:
        raise InputError(f"{count} {what}s need {count} ids, not {len(texts)}")
    if len(set(texts)) != count:
        raise InputError(f"the {what} id {Counter(texts).most_common(1)[0][0]!r} is repeated")
    return texts


def _name(request: int, ids: Sequence[str] | None) -> str:
    return str(request) if ids is None else repr(str(ids[request]))


def ordering(values: ArrayLike, count: int, ids: Sequence[str] | None) -> Array:
    array = _positions(values, count, "the ordering").astype(np.int64).ravel()
    times = np.bincount(array, minlength=count)
    for a in np.flatnonzero(times != 1)[:1]:
        raise InputError(
            f"the ordering lists request {_name(a, ids)} {times[a]} times: it must list each once"
        )
    return array


def order(values: Iterable[int], count: int) -> Array:
    """Some requests in an order, each at most once, as a new array."""
    array = _positions(values, count, "the order").astype(np.int64)  # type: ignore[arg-type]
    if array.ndim != 1:
        raise InputError(f"the order must be a list of positions, not shape {array.shape}")
    if array.size and (times := np.bincount(array)).max() > 1:
        raise InputError(f"the order lists request {times.argmax()} more than once")
    return array


def orientation(values: ArrayLike, graph: ConflictGraph, ids: Sequence[str] | None) -> Array:
    """The arcs (from, to) as a flag for each entry of the graph."""
    n = len(graph)
    tails, heads = pairs(values, n, "the orientation").astype(np.int64).T
    rows = graph.rows.astype(np.int64)
    # The last key is above every real one, so that a search always lands on an entry.
    keys = np.append(rows * n + graph.indices, n * n)
    inward, outward = (np.searchsorted(keys, k) for k in (heads * n + tails, tails * n + heads))
    for arc in np.flatnonzero(keys[inward] != heads * n + tails)[:1]:
        raise InputError(
            f"the orientation has an arc from {_name(tails[arc], ids)} to "
            f"{_name(heads[arc], ids)}, which do not conflict"
        )
    times = np.bincount(np.concatenate([inward, outward]), minlength=len(rows))
    for entry in np.flatnonzero(times != 1)[:1]:
        raise InputError(
            f"the orientation has {times[entry]} arcs between {_name(rows[entry], ids)} and "
            f"{_name(graph.indices[entry], ids)}: each conflicting pair needs exactly one"
        )
    return np.bincount(inward, minlength=len(rows)) > 0
