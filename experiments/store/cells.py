"""A cell of a study: one version of one algorithm, with its parameters, in one configuration."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

from experiments.execution.settings import as_keys
from experiments.plugins.fingerprints import fingerprint
from experiments.store.records import Call, JobSpec, without_defaults
from mwfs import Settings

# A later sweep with other values of these takes the place of an earlier one.
_RESOURCES = ("time_limit", "threads")


def instance_keys(job: JobSpec) -> dict[str, Any]:
    """A key that is not set is the same as one that an earlier version did not have."""
    return {name: value for name, value in job.parameters.items() if value is not None}


@dataclass(frozen=True, eq=False)
class Cell:
    job: JobSpec
    call: Call
    is_of_earlier_format: bool = False

    @cached_property
    def columns(self) -> Mapping[str, Any]:
        # A job names these only when they are not the default.
        orders = {k: self.job.parameters.get(k, "default") for k in ("ordering", "orientation")}
        settings = as_keys({**asdict(Settings()), **self.job.settings})
        own = {f"params.{name}": value for name, value in self.call.parameters.items()}
        return {**self.job.parameters, **orders, **settings, **own}

    @cached_property
    def _settings(self) -> Mapping[str, Any]:
        return without_defaults(self.job.settings)

    @cached_property
    def configuration(self) -> str:
        return fingerprint(instance_keys(self.job), self._settings)

    @cached_property
    def key(self) -> str:
        """Equal for cells that ask for the same rows."""
        call = self.call
        return fingerprint(self.configuration, call.algorithm, call.parameters, call.version)

    @cached_property
    def place(self) -> str:
        """What it shares with the cells that differ only in their resources and their code."""
        fixed = {name: value for name, value in self._settings.items() if name not in _RESOURCES}
        call = self.call
        return fingerprint(instance_keys(self.job), fixed, call.algorithm, call.parameters)

    @cached_property
    def name_in_row_ids(self) -> str:
        call = self.call
        if self.is_of_earlier_format:
            own = f" {fingerprint(call.parameters)}" if call.parameters else ""
            keys = {**self.job.parameters, **as_keys(self.job.settings)}
            return f"{fingerprint(keys)} {call.algorithm}{own}"
        # Text such as `network.nodes` may be a path, which differs from one machine to the next.
        keys = {
            name: value
            for name, value in instance_keys(self.job).items()
            if not (isinstance(value, str) and (name == "instances" or "." in name))
        }
        return fingerprint(keys, self._settings, call.algorithm, call.parameters, call.version)
