"""The user's own functions for whole instances, for demands and for weights."""

import inspect
from collections.abc import Iterator, Mapping, Sized
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from numpy.random import Generator

from experiments.instances.targets import Target
from experiments.plugins import loading
from mwfs import InputError, Instance
from mwfs.algorithms.seeding import call_seeded
from mwfs.arrays import Array

_GLOBAL_SEEDS = 2**32


@dataclass(frozen=True)
class GeneratorFunction:
    """The function gets its own keys, and whichever of requests, channels and seed it names."""

    target: Target
    given: Mapping[str, int]  # requests and channels, where the user gave them
    fallback: Mapping[str, int]  # for those that neither the user nor the function's defaults give

    def _call(self, seed: int) -> partial[Any]:
        function = self.target.function(lambda s: s.bind(**self._arguments(s, seed)))
        return partial(function, **self._arguments(inspect.signature(function), seed))

    def _arguments(self, signature: inspect.Signature, seed: int) -> dict[str, int]:
        named = signature.parameters
        takes_all = any(each.kind is each.VAR_KEYWORD for each in named.values())
        with_default = {name for name, each in named.items() if each.default is not each.empty}
        offered = {name: value for name, value in self.fallback.items() if name not in with_default}
        offered |= {**self.given, "seed": seed}
        return {
            name: value
            for name, value in offered.items()
            if (takes_all or name in named) and name not in self.target.keys
        }

    def arguments(self) -> dict[str, int]:
        """What the function is given for seed 0, beside its own keys."""
        return {k: v for k, v in self._call(0).keywords.items() if k not in self.target.keys}

    def instance(self, seed: int) -> Instance:
        made, _ = call_seeded(self._call(seed), seed % _GLOBAL_SEEDS)
        if not isinstance(made, Instance):
            raise InputError(f"a generator must return an mwfs.Instance, not {made!r:.60}")
        return replace(made, channels=self.given.get("channels", made.channels))


@dataclass(frozen=True)
class OwnDemands:
    """`f(requests, rng)`"""

    target: Target

    def draw(self, requests: int, rng: Generator) -> tuple[Array, int]:
        with _drawn(self.target, requests, requests, rng) as demands:
            checked = Instance.from_conflicts(demands)
        return checked.ticks, checked.resolution


@dataclass(frozen=True)
class OwnWeights:
    """`g(demands, rng)`"""

    target: Target

    def draw(self, demands: Array, rng: Generator) -> Array:
        with _drawn(self.target, len(demands), demands, rng) as weights:
            return Instance.from_conflicts([1] * len(demands), weights).weights


OWN_TRAFFIC = {"demands": OwnDemands, "weights": OwnWeights}


@contextmanager
def _drawn(target: Target, count: int, given: object, rng: Generator) -> Iterator[Any]:
    """What the function returns. A refusal of that inside the block names the function."""
    function = target.function(lambda signature: signature.bind(given, rng))
    seed = int(rng.bit_generator.seed_seq.generate_state(1)[0])
    try:
        values, _ = call_seeded(lambda: function(given, rng), seed)
    except (Exception, SystemExit) as error:
        raise InputError(f"{target} failed: {loading.describe(error)}") from None
    is_list = isinstance(values, Sized) and not isinstance(values, str | Mapping | set)
    if not is_list or getattr(values, "ndim", 1) != 1 or len(values) != count:
        what = (
            f"{len(values):,} values"
            if is_list and getattr(values, "ndim", 1) == 1
            else repr(values)
        )
        raise InputError(
            f"{target} must return one value for each of {count:,} requests, not {what:.60}"
        )
    try:
        yield values
    except InputError as error:
        raise InputError(f"{target} returned a bad value: {error}") from None
