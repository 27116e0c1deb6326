"""From a network to an instance: the user's options, and defaults for what is still missing."""

from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from mwfs import limits
from mwfs.errors import InputError
from mwfs.formats.decoding.files import notices
from mwfs.formats.network.coordinates import could_be_degrees, degrees_advice
from mwfs.formats.network.nearby import close_pairs, pairs_in_crowds, usual_length
from mwfs.formats.options import InstanceOptions, option
from mwfs.formats.tables import cells
from mwfs.formats.tables.input_table import shown
from mwfs.model import validation
from mwfs.model.geometry import RIM, link_lengths
from mwfs.model.instance import Instance
from mwfs.model.interference import Bidirectional, Interference
from mwfs.model.network import Network
from mwfs.wording import counted

DEFAULT_RADIUS_FACTOR = 1.5

_NEARLY_ALL = 0.9
# A small instance that states its own radii is often meant to be a clique, or to have no conflict.
_FEW_PAIRS = 20


def _exact_demand(given: Any) -> Fraction:
    try:
        demand = cells.fraction(str(1 if given is None else given))
    except InputError as error:
        raise InputError(f"the demand {error}") from None
    if not cells.is_demand(demand):
        raise InputError(f"the demand is {shown(given)}: it must be {cells.DEMAND_WORDS}")
    return demand


def users_instance(network: Network, options: InstanceOptions, source: str) -> Instance:
    """As `assemble`, for a network that may lack links or radii, or have radii that surprise."""
    has_radii = network.radii is not None and not options.resizes
    network = _with_links(network, options.link_length, source)
    if (model := options.model) and not model.is_geometric:
        network = with_model(network, model, source)
    else:
        network = _with_ranges(network, options, source)
    _refuse_crowds(network, source)
    notice_no_positions(network, source)
    notice_short_radii(network, source)
    added = InstanceOptions(channels=options.channels, demand=options.demand)
    instance = assemble(network, added, source)
    notice_extreme_conflicts(instance, source, _FEW_PAIRS if has_radii else 1)
    return instance


def assemble(network: Network, options: InstanceOptions, source: str) -> Instance:
    """The instance of a network with links, after the options and the defaults."""
    assert network.endpoints is not None
    count = len(network.endpoints)
    network = _with_ranges(network, options, source)
    if options.demand is not None or network.ticks is None:
        if options.demand is None:
            notices.warning(
                f"{source} gives no demands: every demand is 1 (see {option('demand')})"
            )
        elif network.ticks is not None:
            notices.warning(f"the demand {options.demand} replaces the demands in {source}")
        demands = cells.FractionColumn([_exact_demand(options.demand)], np.zeros(count, int))
        ticks, resolution = demands.ticks()
        network = replace(network, ticks=ticks, resolution=resolution)
    if network.weights is None:
        notices.warning(f"{source} gives no weights: every weight is 1")
        network = replace(network, weights=np.ones(count))
    channels = options.channels or network.channels
    if channels is None:
        notices.warning(
            f"{source} gives no number of channels: there is 1 (see {option('channels')})"
        )
    try:
        return network.instance(channels or 1)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def _refuse_crowds(network: Network, source: str) -> None:
    if network.positions is None or network.endpoints is None or network.radii is None:
        return
    if (count := len(network.endpoints)) ** 2 > 2 * limits.MAX_CONFLICT_PAIRS:
        radii = validation.radii(network.radii, count)[:, 0]
        pairs = pairs_in_crowds(network.positions, network.endpoints, radii)
        limits.refuse_above(pairs, limits.MAX_CONFLICT_PAIRS, f"conflicting pairs in {source}")


def _with_links(network: Network, length: float | None, source: str) -> Network:
    if network.endpoints is not None:
        if length is not None:
            raise InputError(f"a link length is for nodes alone, and {source} has its own requests")
        return network
    assert network.positions is not None
    reach = usual_length(network.positions) if length is None else length
    links = close_pairs(network.positions, reach)
    if not len(links):
        raise InputError(
            f"{source} has no two nodes within {reach:g}: raise {option('link_length')}"
        )
    notices.warning(
        f"{source} holds nodes and no links: each pair at most {reach:g} apart is a request, "
        f"{len(links):,} in all (see {option('link_length')})"
    )
    return replace(network, endpoints=links)


def _with_ranges(network: Network, options: InstanceOptions, source: str) -> Network:
    resized = options.resizes
    if network.positions is None:
        if resized or options.interference:
            raise InputError(
                f"a radius or an interference mode needs coordinates, and {source} gives none "
                f"(links can take them from {option('nodes')})"
            )
        return network
    assert network.endpoints is not None
    radii, factor = network.radii, options.radius_factor
    if radii is None and not resized:
        factor = DEFAULT_RADIUS_FACTOR
        notices.warning(
            f"{source} gives no radii: each is {factor} times its link's length "
            f"(see {option('radius')} and {option('radius_factor')})"
        )
    elif radii is not None and resized:
        notices.warning(f"the radius option replaces the radii in {source}")
    if options.radius is not None:
        radii = np.array(float(options.radius))
    elif factor is not None:
        with np.errstate(over="ignore"):
            radii = float(factor) * link_lengths(network.positions, network.endpoints)
    return replace(network, radii=radii, interference=options.model or network.interference)


def with_model(network: Network, model: Interference, source: str) -> Network:
    """The network under a model that needs no positions, which replaces the file's own."""
    if network.node_ids is None and network.positions is None:
        raise InputError(
            f"{model.name} interference needs links between nodes, and the requests of {source} "
            f"have no ends. To read a graph's edges as links, use {option('graph', 'links')}"
        )
    if network.radii is not None or (network.conflicts is not None and len(network.conflicts)):
        what = "conflicts" if network.radii is None else "radii"
        notices.warning(f"{model.name} interference replaces the {what} in {source}")
    return network.under(model)


def notice_no_positions(network: Network, source: str) -> None:
    if network.positions is network.conflicts is network.interference is None:
        radii = "" if network.radii is None else ", and its radii are unused"
        notices.warning(
            f"{source} is read without positions (see {option('nodes')}): "
            f"only links that share a node conflict{radii}"
        )


def notice_extreme_conflicts(instance: Instance, source: str, few_pairs: int = 1) -> None:
    """Give a notice if nearly all pairs of requests interfere, or none: a sign of a wrong unit.

    Only pairs that share no node count, and only if there are more than `few_pairs` of them.
    """
    if (geometry := instance.geometry) is None:
        return
    count, graph = len(instance), instance.conflicts
    sharing = int(np.count_nonzero(graph.primary)) // 2
    pairs, conflicting = count * (count - 1) // 2 - sharing, len(graph.indices) // 2 - sharing
    if pairs <= few_pairs or 0 < conflicting < _NEARLY_ALL * pairs:
        return
    radii = instance.model.active_radii(geometry.radii)
    points = geometry.positions[instance.endpoints.ravel()]
    least, most = _length(radii.min()), _length(radii.max())
    radius = f"The radius is {least}" if least == most else f"The radii are {least} to {most}"
    extent = " by ".join(map(_length, np.ptp(points, axis=0)))
    share = "every" if conflicting == pairs else "nearly every"
    finding = (
        f"{share} pair of requests conflicts"
        if conflicting
        else "no pair of requests conflicts" + ", except by sharing a node" * (sharing > 0)
    )
    # Degrees that were projected to metres are centred on the origin.
    is_off_centre = np.abs(np.median(points, axis=0)).max() > np.median(np.ptp(points, axis=0))
    may_be_degrees = conflicting and is_off_centre and could_be_degrees(points)
    notices.warning(
        f"{source}: {finding}. {radius}, and the network's extent is {extent}: check that radii "
        "and positions have one unit"
        + f". Positions are read as plane coordinates. {degrees_advice()}"
        * bool(may_be_degrees)
    )


def _length(value: float) -> str:
    return f"{value:.0f}" if 1e5 <= value < 1e12 else f"{value:g}"


def notice_short_radii(network: Network, source: str) -> None:
    """Give a notice if a link is longer than its radius, which §6 of the paper rules out."""
    if network.positions is None or network.endpoints is None or network.radii is None:
        return
    lengths = link_lengths(network.positions, network.endpoints)
    radii = validation.radii(network.radii, len(lengths))
    least = (network.interference or Bidirectional()).active_radii(radii).min(axis=1)
    if len(short := np.flatnonzero(least * RIM < lengths)):
        a = short[0]
        name = shown(network.ids[a] if network.ids else f"r{a}")
        notices.warning(
            f"{source} has {counted(len(short), 'link')} with a radius shorter than the link, such "
            f"as {name} (radius {least[a]:g}, length {lengths[a]:g}): "
            "the bounds on μ of §6 do not apply, though the measured μ does"
        )
