"""A generator function, named by `generator._target_`."""

import inspect
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from hydra.utils import instantiate

from experiments.plugins import code_hash, importing, loading
from mwfs import InputError, Instance
from mwfs.algorithms.seeding import call_seeded

_GLOBAL_SEEDS = 2**32


@dataclass(frozen=True)
class GeneratorFunction:
    """The function gets its own keys, and whichever of requests, channels and seed it names."""

    config: Mapping[str, Any]
    folder: Path  # where its module is looked for first
    given: Mapping[str, int]  # requests and channels, where the user gave them
    fallback: Mapping[str, int]  # for those that neither the user nor the function's defaults give

    def _function(self) -> Callable[..., Instance]:
        try:
            with importing.importing_from(self.folder):
                function = instantiate(dict(self.config), _partial_=True, _convert_="all")
            inspect.signature(function).bind(**self._arguments(function, 0))
        except Exception as error:
            cause: BaseException = error
            while cause.__cause__:
                cause = cause.__cause__
            raise InputError(
                f"generator._target_={self.config['_target_']} cannot be called: "
                + loading.describe(cause)
            ) from None
        return function

    def _arguments(self, function: Callable[..., Instance], seed: int) -> dict[str, int]:
        named = inspect.signature(function).parameters
        takes_all = any(each.kind is each.VAR_KEYWORD for each in named.values())
        with_default = {name for name, each in named.items() if each.default is not each.empty}
        offered = {name: value for name, value in self.fallback.items() if name not in with_default}
        offered |= {**self.given, "seed": seed}
        return {
            name: value
            for name, value in offered.items()
            if (takes_all or name in named) and name not in self.config
        }

    def arguments(self) -> dict[str, int]:
        """What the function is handed for seed 0, beside its own keys."""
        return self._arguments(self._function(), 0)

    def code(self) -> str:
        return code_hash.of_names([self.config["_target_"]], self.folder)

    def files(self) -> list[str]:
        """Those that its keys name. It may read them, so an edit must draw its instances again."""
        values = [
            v for key in self.config.values() for v in (key if isinstance(key, list) else [key])
        ]
        return [value for value in values if isinstance(value, str) and os.path.isfile(value)]

    def instance(self, seed: int) -> Instance:
        function = self._function()
        call = partial(function, **self._arguments(function, seed))
        made, _ = call_seeded(call, seed % _GLOBAL_SEEDS)
        if not isinstance(made, Instance):
            raise InputError(f"a generator must return an mwfs.Instance, not {made!r:.60}")
        return replace(made, channels=self.given.get("channels", made.channels))
