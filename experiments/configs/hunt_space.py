"""From the keys of `hunt` to the instances that it may try.

What the keys leave open follows the start, the claim and the algorithm, in that order.
"""

import logging
import math
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np

from experiments.configs.hunt import HuntConfig
from experiments.execution.failures import Failed
from experiments.hunt.question import HuntQuestion
from experiments.hunt.space import MOST_REQUESTS, NO_LIMIT, RESOLUTION, Demands, Model, Space
from experiments.instances.values import require
from mwfs import InputError, Instance, Scope, formats, measure_mu
from mwfs.guarantee import Measure, Origin
from mwfs.model.geometry import RIM
from mwfs.model.interference import least_radius_factor

_CHANNELS, _MU, _REQUESTS = 2, 1, 8
# For §6: room for a counterexample to any constant but those of a small c, and the usual c.
_REQUESTS_FOR_SECTION_6, _RADIUS_FACTOR = 64, 1.5
# Beyond this, a start's demands are rounded down to 600ths once the search edits it.
_FINEST_RESOLUTION = 10**12
# Each model of the plane includes those before it.
_TWO_WAY = (Model.UNIFORM, Model.SYMMETRIC, Model.BIDIRECTIONAL)

_notices = logging.getLogger("mwfs")


def read_start(config: HuntConfig, question: HuntQuestion) -> Instance | None:
    """The requests of the start that the algorithm runs on."""
    if config.start is None:
        return None
    whole = formats.read_instance(Path(config.start).expanduser(), channels=config.channels)
    algorithm = question.algorithm
    start = whole.restricted(algorithm.scope)
    if not len(start):
        kind = "" if algorithm.scope is Scope.ALL else f"{algorithm.scope} "
        raise InputError(f"{config.start} has no {kind}request for {algorithm.name} to run on")
    if len(start) < len(whole):
        _notices.warning(
            "%s runs on %s requests, so the hunt starts from %d of the %d in %s",
            *(algorithm.name, algorithm.scope, len(start), len(whole), config.start),
        )
    if len(start) > MOST_REQUESTS:
        raise InputError(
            f"{config.start} has {len(start):,} requests, and a hunt's limit is {MOST_REQUESTS:,}"
        )
    return start


def space_of(config: HuntConfig, question: HuntQuestion, start: Instance | None) -> Space:
    """Raises `InputError` if the keys exclude the start, or every instance of the claim."""
    measure = _measure(config, question)
    channels, demands = _traffic(config, question, start)
    model = _model(config, question, start, measure)
    is_section_6 = question.section_6_bound is not None
    needs_factor = is_section_6 and model is Model.UNIDIRECTIONAL
    factor = config.radius_factor or (_RADIUS_FACTOR if needs_factor else 1.0)
    if config.radius_factor and model is Model.EXPLICIT:
        raise InputError("radius_factor needs a model of the plane: set geometry=")
    if is_section_6:
        allowed = factor > 1 or (factor == 1 and not needs_factor)
        require("radius_factor", factor, allowed, f"{'above' if needs_factor else 'at least'} 1")
    mu = config.mu or (NO_LIMIT if is_section_6 else _MU)
    requests = config.requests or (_REQUESTS_FOR_SECTION_6 if is_section_6 else _REQUESTS)
    space = Space(channels, mu, requests, measure, demands, model, radius_factor=factor)
    return space if start is None else _around(start, space, config, question)


def _measure(config: HuntConfig, question: HuntQuestion) -> Measure:
    claim, guarantees = question.claim or "", question.algorithm.guarantees
    if bound := question.section_6_bound:
        require("measure", config.measure, config.measure in (None, bound.measure), bound.measure)
        return bound.measure
    if config.measure:
        return Measure(config.measure)
    if not question.is_about_algorithm:
        is_about_arcs = claim.endswith("_orientation") or claim == "inequality_1"
        return Measure.ILIN if is_about_arcs else Measure.BLIN
    in_question = [guarantee for guarantee in guarantees if guarantee.claim == claim]
    return next((each.measure for each in (*in_question, *guarantees)), Measure.BLIN)


def _traffic(
    config: HuntConfig, question: HuntQuestion, start: Instance | None
) -> tuple[int, Demands]:
    """λ and the class of demands. Where they are open, a claim's premise decides."""
    algorithm = question.algorithm
    own = Demands.of(algorithm.scope)
    asked = Demands(config.demand_class or own)
    demands = own if asked is Demands.MIXED else asked
    reason = f"{own} for {algorithm.name}, which runs on those alone"
    require("demand_class", demands, own.includes(demands), reason)
    given = start.channels if start else config.channels
    classes = [demands, *(d for d in Demands if own.includes(d) and not config.demand_class)]
    options = list(product([given] if given else [_CHANNELS, 1], classes))
    claimed = [each for each in algorithm.guarantees if each.claim == question.claim]
    if not claimed or claimed[0].origin is Origin.USER:
        return options[0]
    for channels, kind in options:
        ticks = Space(channels, 1, 2, demands=kind).ticks
        ends = Instance.from_conflicts(
            [ticks[0], ticks[-1]], channels=channels, resolution=RESOLUTION
        )
        if any(guarantee.applies_to(ends) for guarantee in claimed):
            return channels, kind
    raise InputError(
        f"no instance with λ = {options[0][0]} and {demands} demands meets the premise of "
        f"{question.claim} ({claimed[0].statement})"
    )


def _model(
    config: HuntConfig, question: HuntQuestion, start: Instance | None, measure: Measure
) -> Model:
    asked = config.geometry and Model(config.geometry)
    own = Model.EXPLICIT if start is None else _model_of(start, measure)
    model = asked or own
    if bound := question.section_6_bound:
        needed = Model.of_claim(bound.claim)
        model = asked or (own if start else needed)
        require("geometry", model, _includes(needed, model), f"{needed} for {question.claim}")
    if start and model is not Model.EXPLICIT:
        require("geometry", model, _includes(model, own), f"{own} for {config.start}")
    if start and start.geometry and not config.geometry and own is Model.EXPLICIT:
        _notices.warning(
            "%s has its own ordering or orientation, so it is hunted as a graph, not in the plane",
            config.start,
        )
    return model


def _includes(wide: Model, narrow: Model) -> bool:
    return wide is narrow or (wide in _TWO_WAY and narrow in _TWO_WAY[: _TWO_WAY.index(wide)])


def _model_of(start: Instance, measure: Measure) -> Model:
    """In the plane the geometry gives the order, so a start with another one counts as a graph."""
    geometry, plain = start.geometry, replace(start, given_ordering=None, given_orientation=None)
    order = "ordering" if measure is Measure.BLIN else "orientation"
    if geometry is None or not np.array_equal(getattr(start, order), getattr(plain, order)):
        return Model.EXPLICIT
    if start.interference == Model.UNIDIRECTIONAL:
        return Model.UNIDIRECTIONAL
    if geometry.is_uniform:
        return Model.UNIFORM
    return Model.SYMMETRIC if geometry.is_symmetric else Model.BIDIRECTIONAL


def _around(start: Instance, space: Space, config: HuntConfig, question: HuntQuestion) -> Space:
    """The space, widened to hold the start wherever the user set no limit."""

    def at_least(key: str, own: float, usual: float) -> float:
        given = getattr(config, key)
        require(key, given, given is None or given >= own, f"at least {own} for {config.start}")
        return given or max(own, usual)

    try:
        prepared = question.prepare(start)
    except Failed:
        prepared = start  # The hunt reports the failure, with its instance.
    mu = at_least("mu", measure_mu(prepared, space.measure).upper, space.mu)
    requests = at_least("requests", len(start), max(space.requests, len(start) + _REQUESTS))
    resolution = math.lcm(RESOLUTION, start.resolution)
    resolution = resolution if resolution <= _FINEST_RESOLUTION else RESOLUTION
    space = replace(space, mu=int(mu), requests=int(requests), resolution=resolution)
    ticks = replace(space, resolution=2 * start.resolution).ticks
    is_inside = all(2 * int(tick) in ticks for tick in start.ticks)
    require("demand_class", space.demands, is_inside, f"one that holds all of {config.start}")
    if start.geometry is None or not space.is_geometric:
        return space
    own = least_radius_factor(start)
    given = config.radius_factor
    is_met = given is None or given <= own * RIM
    require("radius_factor", given, is_met, f"at most {own:.6g} for {config.start}")
    return replace(space, radius_factor=min(space.radius_factor, own))
