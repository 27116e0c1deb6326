"""The schema of conf/run.yaml."""

import os
import re
from dataclasses import asdict, dataclass, field, fields, make_dataclass
from typing import Any

from hydra.core.config_store import ConfigStore

from experiments.configs.declared_keys import store_keys
from experiments.execution.settings import KEYS
from experiments.instances.files import Reading
from experiments.instances.values import require, require_between, require_positive
from mwfs import InputError, Settings, limits
from mwfs.errors import check_choice
from mwfs.model.named_orderings import ORDERINGS, ORIENTATIONS

_BYTES = {"": 10**6, "k": 10**3, "m": 10**6, "g": 10**9, "t": 10**12}

# Each field of `Settings` is a key of `run`, without being listed again.
_SettingKeys: Any = make_dataclass(
    "SettingKeys", [(KEYS[f.name], f.type, f.default) for f in fields(Settings)], kw_only=True
)
ConfigStore.instance().store("setting_keys", asdict(_SettingKeys()))
store_keys()


@dataclass
class Fallback:
    """For what neither the user, nor a file, nor a generator's own defaults say."""

    requests: int = 40
    channels: int = 2


@dataclass(kw_only=True)
class RunConfig(_SettingKeys):
    """A key with a default may be missing from a user's copy of conf/run.yaml."""

    requests: int | None  # these two are None unless the user gave them
    channels: int | None
    fallback: Fallback = field(default_factory=Fallback)
    seeds: int
    first_seed: int = 0
    seed: int | None
    # Each group is checked against the schema that its `name` chooses.
    network: dict[str, Any]
    interference: dict[str, Any]
    demands: dict[str, Any]
    weights: dict[str, Any]
    generator: dict[str, Any]
    suite: str | None = None
    instances: list[str] = field(default_factory=list)
    reading: Reading = field(default_factory=Reading)
    ordering: str = "default"
    orientation: str = "default"
    algorithms: list[str]
    plugins: list[str]
    params: dict[str, Any] = field(default_factory=dict)
    recompute: list[str] = field(default_factory=list)
    optimum_time_limit: float | None
    confirm: bool = False
    confirm_time_limit: float | None = None
    memory_limit: str | None
    workers: int
    output: str | None
    figures: bool
    dry_run: bool

    def __post_init__(self) -> None:
        for sizes in (self, self.fallback):
            require_between("requests", sizes.requests, 1, limits.MAX_REQUESTS)
            require_between("channels", sizes.channels, 1, limits.MAX_CHANNELS)
        require_between("seeds", self.seeds, 1, 10**7)
        require_between("first_seed", self.first_seed, 0, 2**62)
        require_between("seed", self.seed, 0, 2**63 - 1)
        require_between("algorithm_seed", self.algorithm_seed, 0, 2**31 - 1)
        require_between("workers", self.workers, 1, 1024)
        require_positive("optimum_time_limit", self.optimum_time_limit)
        require_positive("confirm_time_limit", self.confirm_time_limit)
        require("algorithms", "[]", bool(self.algorithms), "a list of at least one name")
        require("output", "empty", self.output != "", "a path")
        require("instances", "empty", all(self.instances), "a folder or a wildcard")
        check_choice("ordering", self.ordering, ORDERINGS)
        check_choice("orientation", self.orientation, ORIENTATIONS)
        if self.confirm_time_limit and not self.confirm:
            raise InputError("confirm_time_limit needs confirm=true")
        self.settings()
        self.memory_bytes()

    @property
    def seed_range(self) -> range:
        """A file of `instances` runs once."""
        first = self.first_seed if self.seed is None else self.seed
        return range(first, first + (self.seeds if self.seed is None and not self.instances else 1))

    def settings(self) -> Settings:
        return Settings(**{name: getattr(self, key) for name, key in KEYS.items()})

    def as_recorded(self) -> dict[str, Any]:
        # A violation's command must find the plug-ins from any folder.
        return asdict(self) | {"plugins": list(map(os.path.abspath, self.plugins))}

    def memory_bytes(self) -> int | None:
        if self.memory_limit is None:
            return None
        found = re.fullmatch(r"(\d+\.?\d*) ?(?:([kmgt])(i?)b?)?", self.memory_limit.lower())
        if not found or not float(found[1]):
            raise InputError(
                f"memory_limit must be a size such as 500MB or 2GB, not {self.memory_limit}"
            )
        unit = _BYTES[found[2] or ""]
        return int(float(found[1]) * (1024 ** (len(str(unit)) // 3) if found[3] else unit))
