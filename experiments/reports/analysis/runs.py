"""A study's results, selected and made ready for grouping."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from experiments.plugins.catalogue import BUILT_IN
from experiments.reports.analysis.bins import MEASURED_KEYS, in_bins, mu_of_every_row
from experiments.reports.analysis.keys import (
    RENAMED,
    REPEAT,
    UNSET,
    as_key,
    group_numbers,
    has_parameter,
    is_algorithm_parameter,
    values_of,
    varies_within,
)
from experiments.reports.analysis.selection import select
from experiments.reports.analysis.versions import Versions, history_of, several_versions, versioned
from experiments.reports.options import ReportOptions
from experiments.reports.text.labels import Labels
from experiments.store.columns import COLUMNS
from experiments.store.study import Study
from mwfs import InputError, Scope
from mwfs.errors import suggestion

SLOT_MODELS = ("slot_cpsat", "slot_milp")
SOLVERS = ("exact", *SLOT_MODELS)
# The order of tables and legends, unless the user gives one. Plug-ins follow, by name.
ALGORITHMS = tuple(BUILT_IN)
_SCOPES = [scope.value for scope in Scope]
_TEXTS = ("row", "instance", "status", "message", "verdict")
_FLAGS = ("proven", "complete")
_NUMBERS = (
    *("weight", "seconds", "opt_lower", "opt_upper", "ratio_lower", "ratio_upper"),
    *("mu", "mu_section_6", "bound", "bound_section_6", "scope_requests"),
)
_REQUIRED = ("requests", "seed", "algorithm", "scope", *_TEXTS, *_FLAGS, *_NUMBERS)
_DERIVED = (
    *("size", "failed", "rated", "cut_short", "ratio_scope", "measured_mu", "own_name", "ran_on"),
    *("instance_id", "network_id", "case", "repeat_id", "bounded_lower", "bounded_upper"),
)
_NO_KEYS = {"scope", "confirmed", *_TEXTS, *_FLAGS, *_NUMBERS, *_DERIVED} - {"mu"}
_ALL = ReportOptions()


@dataclass(frozen=True, eq=False)
class Runs:
    """`frame` holds the results with plain floats, and with their keys as ordered text.

    It also has these columns:

    - `size`: the number of requests. `failed`. `rated`: the run has a ratio.
    - `own_name`: that of the algorithm, whose `algorithm` is NAME@CODE if it has several versions.
    - `bounded_lower` and `bounded_upper`: the ratio that `bound` limits. Under a claim for the
      expected weight, it is that of the repeats' mean.
    - `measured_mu` and `ran_on`: the μ and the machine, whether or not those are keys.
    - `ratio_scope`: the scope of the optimum in the ratio. It is `all` for a light or heavy
      variant whose class holds every request of every instance.
    - `instance_id`: equal for runs on one instance, which counts once in a group.
    - `network_id`: equal for instances of one network, which are one observation.
    - `case`: equal for runs that can be paired: one instance under the same settings.
    - `repeat_id`: equal for runs that differ only in the algorithm's seed.
    """

    frame: pd.DataFrame
    parameters: tuple[str, ...]
    # The parameters that files or a generator decided, rather than a key of the sweep.
    measured: tuple[str, ...] = ()
    # The algorithms of the results that the selection leaves out.
    left_out: tuple[str, ...] = ()
    # Of the whole study, whatever is selected: its algorithms, as they were first run.
    all_algorithms: tuple[str, ...] = ()
    versions: Versions = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    binned: tuple[str, ...] = ()
    # Reads the lines of progress.csv.
    progress: Callable[[], pd.DataFrame] = pd.DataFrame

    @classmethod
    def of(cls, source: Study | pd.DataFrame, options: ReportOptions = _ALL) -> Self:
        """The runs that the options select, with every key that the options name."""
        results = source.results if isinstance(source, Study) else source
        _require_results(results)
        if isinstance(source, Study):
            parameters, measured, notes = source.parameters, source.measured, source.notes
        else:
            (parameters, measured), notes = _parameters_of(results), results.attrs.get("notes", ())
        history = history_of(results)
        # A version is named even where no other is shown, unless the user kept it by its code.
        by_code = {key: values for key, values in options.where.items() if key == "code"}
        versions = several_versions(select(results, (), by_code) if by_code else results)
        results = results.reset_index(drop=True)
        # pandas would copy them at every step.
        results.attrs = {}
        chosen = select(results, options.algorithms, options.where).rename(columns=RENAMED)
        chosen["measured_mu"] = chosen["mu"]
        if "mu" in options.keys:
            chosen["mu"] = mu_of_every_row(results)
        chosen = chosen.reset_index(drop=True)
        parameters = tuple(RENAMED.get(name, name) for name in parameters if name != "file")
        usual = [*parameters, "seed", *(["file"] if "file" in chosen else [])]
        for key in options.keys:
            if key in _NO_KEYS or key not in chosen:
                known = ["algorithm", *usual, *MEASURED_KEYS]
                raise InputError(
                    f"cannot group by {key!r}{suggestion(key, known)} "
                    f"Choose from {', '.join(known)}"
                )
        binned = []
        for key in (key for key in options.keys if key in MEASURED_KEYS):
            chosen[key], is_binned = in_bins(chosen[key], chosen["instance"], options.bins)
            binned += [key] * is_binned
        frame = _plain(chosen, [key for key in (*usual, *options.keys) if key != "algorithm"])
        frame["algorithm"] = _ordered_algorithms(chosen, versions, options.algorithms)
        _add_identities(frame, chosen, parameters)
        left_out = set(results["algorithm"].unique()) - set(chosen["algorithm"].unique())
        return cls(
            frame,
            parameters,
            measured,
            tuple(sorted(left_out)),
            tuple(dict.fromkeys(name for name, _ in history)),
            versions,
            tuple(notes),
            tuple(binned),
            lambda: _progress_of(source),
        )

    @property
    def rated(self) -> pd.DataFrame:
        return self.frame[self.frame["rated"]]

    @property
    def algorithms(self) -> list[str]:
        return values_of(self.frame["algorithm"])

    @cached_property
    def swept(self) -> tuple[str, ...]:
        """The parameters that take several values. Repeats of a run are averaged instead."""
        return tuple(name for name in self.parameters if name != REPEAT and self._varies(name))

    @property
    def tuned(self) -> list[str]:
        """The swept parameters of algorithms, `params.NAME`."""
        return list(filter(is_algorithm_parameter, self.swept))

    @property
    def configuration_keys(self) -> list[str]:
        """The swept keys that split a table's instances, unless the user chooses others."""
        keys = [key for key in self.swept if not is_algorithm_parameter(key)]
        if "suite" in keys:
            suites = group_numbers(self.frame, ["suite"])
            keys = ["suite", *(key for key in keys if varies_within(self.frame, key, suites))]
        chosen = [key for key in keys if key not in self.measured]
        # Files of as many sizes as there are files would give a row for each instance.
        fewest = self.frame["instance_id"].groupby(group_numbers(self.frame, keys)).nunique().min()
        return keys if fewest > 1 else chosen

    def pooled(self, keys: Iterable[str]) -> list[str]:
        """The swept parameters of which some group by `keys` mixes several values."""
        keys = list(keys)
        groups = group_numbers(self.frame, keys)
        return [n for n in self.swept if n not in keys and varies_within(self.frame, n, groups)]

    def confounded(self, keys: Sequence[str]) -> list[str]:
        """The swept parameters that differ only between the groups by `keys`, as after a merge."""
        named = {*keys, *self.pooled(keys)}
        return [name for name in self.swept if name not in named]

    def has_repeats(self, keys: Sequence[str]) -> bool:
        frame = self.frame
        return not frame["repeat_id"].is_unique and frame.duplicated([*keys, "repeat_id"]).any()

    @property
    def has_borrowed_mu(self) -> bool:
        return bool((self.rated["measured_mu"].isna() & (self.rated["mu"] != UNSET)).any())

    def by_variant(self, labels: Labels) -> Self:
        """These runs with each setting of an algorithm as an algorithm, under its label.

        The column `version` keeps the former `algorithm`.
        """
        keys = ["algorithm", *self.tuned]
        codes = group_numbers(self.frame, keys)
        variants = self.frame[keys].groupby(codes).first().to_dict("records")
        names = [str(labels.series(variant)) for variant in variants]
        frame = self.frame.assign(
            version=self.frame["algorithm"],
            algorithm=pd.Categorical(np.array(names, object)[codes], [*dict.fromkeys(names)], True),
        )
        kept = tuple(name for name in self.parameters if not is_algorithm_parameter(name))
        return replace(self, frame=frame, parameters=kept)

    def _varies(self, name: str) -> bool:
        """A key of a config group must vary within one choice of that group."""
        frame, group = self.frame, name.partition(".")[0]
        if is_algorithm_parameter(name):
            frame, group = frame[has_parameter(frame, name)], "algorithm"
        within = [group] if group != name and group in frame else []
        return varies_within(frame, name, group_numbers(frame, within))


def _require_results(results: object) -> None:
    if not isinstance(results, pd.DataFrame):
        raise InputError(f"results must be the frame of load_study, not a {type(results).__name__}")
    if missing := [name for name in _REQUIRED if name not in results]:
        raise InputError(f"the results lack columns that load_study gives: {', '.join(missing)}")
    if results.empty:
        raise InputError("the results have no rows")


def _progress_of(source: Study | pd.DataFrame) -> pd.DataFrame:
    if isinstance(source, Study):
        return source.progress
    if not (folders := source.attrs.get("folders")):
        raise InputError(
            "these results do not say which folder holds their progress: "
            "take them from one call of load_study, which can merge several folders"
        )
    from experiments.store.loading import open_study

    rows = source[["row", "weight"]].drop_duplicates()
    for all_versions in (False, True):
        study = open_study(*folders, all_versions=all_versions)
        if len(rows.merge(study.results[list(rows)])) == len(rows):
            return study.progress
    raise InputError("these results are no longer those of their folder: load them again")


def _parameters_of(results: pd.DataFrame) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The parameters of a bare frame, which stand before `seed`, and those that were measured."""
    columns = [str(name) for name in results if name == "seed" or name not in {*_NO_KEYS, *COLUMNS}]
    groups = {name.partition(".")[0] for name in columns[: columns.index("seed")]} | {"params"}
    parameters = tuple(name for name in columns if name.partition(".")[0] in groups)
    is_given = any(name.partition(".")[0] in ("file", "suite", "generator") for name in columns)
    return parameters, ("requests", "channels") if is_given else ()


def _plain(results: pd.DataFrame, keys: Sequence[str]) -> pd.DataFrame:
    columns = {name: as_key(results[name]) for name in keys}
    columns["scope"] = pd.Categorical(results["scope"].astype(str), _SCOPES, ordered=True)
    for name in _TEXTS:
        columns[name] = results[name].astype("string").fillna("")
    for name in (*_NUMBERS, "measured_mu", *(n for n in results if str(n).startswith("extras."))):
        if name not in keys:
            columns[name] = _floats(results[name])
    is_asked = "confirmed" in results and results["confirmed"].notna().any()
    for name in (*_FLAGS, *(["confirmed"] if is_asked else [])):
        columns[name] = results[name].astype("boolean").fillna(False).astype(bool)
    frame = pd.DataFrame(columns)
    frame["size"] = _floats(results["requests"])
    frame["own_name"] = results["algorithm"].astype(str)
    frame["ran_on"] = results["machine"].astype("string").fillna("") if "machine" in results else ""
    # An instance that could not be drawn or read is no failure of an algorithm.
    exists = frame["instance"] != ""
    frame["failed"] = ((frame["status"] != "ok") & exists).astype(bool)
    # Files written by earlier releases lack the column.
    is_cut = (frame["status"] == "timeout") | ((frame["status"] == "ok") & ~frame["complete"])
    is_cut = results.get("cut_short", is_cut).astype("boolean").fillna(is_cut)
    frame["cut_short"] = (is_cut & exists).astype(bool)
    frame["rated"] = frame["ratio_lower"].notna() & ~frame["failed"]
    expected = _floats(results["expected_ratio"]) if "expected_ratio" in results else np.nan
    for end in ("lower", "upper"):
        bounded = expected * (frame[f"opt_{end}"] / frame["opt_upper"])
        frame[f"bounded_{end}"] = bounded.fillna(frame[f"ratio_{end}"])
    is_part = frame["scope_requests"] < frame["size"]
    is_narrower = is_part.groupby(frame["scope"], observed=True).transform("any")
    frame["ratio_scope"] = frame["scope"].where(is_narrower, Scope.ALL.value)
    return frame


def _add_identities(frame: pd.DataFrame, results: pd.DataFrame, parameters: Sequence[str]) -> None:
    settings = [name for name in parameters if name != REPEAT and not is_algorithm_parameter(name)]
    # An instance that could not be drawn or read has no hash, and is known by where it came from.
    origin = group_numbers(frame, [*settings, *(key for key in ("seed", "file") if key in frame)])
    origin = origin.where(frame["instance"] == "", -1)
    frame["instance_id"] = frame.groupby([frame["instance"], origin]).ngroup()
    frame["case"] = group_numbers(frame, ["instance_id", *settings])
    own = filter(is_algorithm_parameter, parameters)
    frame["repeat_id"] = group_numbers(frame, ["case", "algorithm", *own])
    if "network_id" in results:
        networks = pd.Series(pd.factorize(results["network_id"].replace("", None))[0])
        networks = networks.where(networks >= 0, len(frame) + frame["instance_id"])
    else:
        # Files written by version 0.1.0 lack the column.
        placing = [name for name in settings if name.partition(".")[0] in ("requests", "network")]
        networks = group_numbers(frame, [*placing, "seed"])
    frame["network_id"] = networks.groupby(frame["instance_id"]).transform("min")


def _ordered_algorithms(
    results: pd.DataFrame, versions: Versions, order: Sequence[str]
) -> pd.Categorical:
    """By default, the algorithms of one scope stand together. So do the versions of one."""
    names = versioned(results, versions)
    firsts = results.assign(shown=names).drop_duplicates("shown")

    def rank(shown: str, name: str, scope: str) -> tuple[int, int, str, int]:
        age = versions[name].index(shown.rpartition("@")[2]) if name in versions else 0
        if order:
            asked = (place for place, each in enumerate(order) if each in (shown, name))
            return 0, next(asked, len(order)), name, age
        place = ALGORITHMS.index(name) if name in ALGORITHMS else len(ALGORITHMS)
        return _SCOPES.index(scope), place, name, age

    ranked = sorted(firsts[["shown", "algorithm", "scope"]].to_numpy(), key=lambda row: rank(*row))
    return pd.Categorical(names, [row[0] for row in ranked], ordered=True)


def _floats(column: pd.Series) -> pd.Series:
    return pd.Series(pd.to_numeric(column, errors="coerce").to_numpy(float, na_value=np.nan))
