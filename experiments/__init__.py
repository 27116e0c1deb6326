"""Sweeps, claims, the worst-case search, reports and the command line."""

import os
from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

    from experiments.api.hunts import WorstCase, find_worst_case
    from experiments.api.rows import load_instance, load_optimum, load_solution
    from experiments.api.studies import draw_instance, run_study
    from experiments.instances.constructions import bundles, levels, ring, star, tournament
    from experiments.reports.python_api import (
        draw_schedule,
        latex_table,
        paired_comparison,
        ratio_figure,
        ratio_statistics,
        ratio_table,
    )

__all__ = [
    "WorstCase",
    "bundles",
    "draw_instance",
    "draw_schedule",
    "find_worst_case",
    "latex_table",
    "levels",
    "load_instance",
    "load_optimum",
    "load_solution",
    "load_study",
    "paired_comparison",
    "ratio_figure",
    "ratio_statistics",
    "ratio_table",
    "ring",
    "run_study",
    "star",
    "tournament",
]
# Each is imported when one of its names is first used, so that `mwfs --help` stays instant.
_MODULES = {
    "api.hunts": ("WorstCase", "find_worst_case"),
    "api.rows": ("load_instance", "load_optimum", "load_solution"),
    "api.studies": ("draw_instance", "run_study"),
    "instances.constructions": ("bundles", "levels", "ring", "star", "tournament"),
}


def load_study(*folders: str | os.PathLike[str], all_versions: bool = False) -> "pd.DataFrame":
    """Return the results of a study, or of several merged.

    Parameters
    ----------
    *folders : str or path
        The output folders of `mwfs run`. A result that several hold counts once.
    all_versions : bool
        Keep the rows that were later run again with other code.

    Returns
    -------
    pandas.DataFrame
        One row for each instance, algorithm and configuration, as in results.csv.
        docs/columns.md explains the columns. Nothing is solved.

    Raises
    ------
    mwfs.InputError
        If a folder holds no study, or no finished result.

    Examples
    --------
    After `mwfs run -m requests=10,20 seeds=8 'algorithms=[general_ordering,greedy]' output=out`:

    >>> import experiments
    >>> results = experiments.load_study("out")
    >>> results.groupby("algorithm").size().to_dict()
    {'general_ordering': 16, 'greedy': 16}
    """
    _require_our_baselines()
    from experiments.store.loading import open_study

    return open_study(*folders, all_versions=all_versions).results


def _require_our_baselines() -> None:
    from experiments.plugins.clashes import name_clash

    if clash := name_clash("baselines"):
        raise ImportError(clash)


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    _require_our_baselines()
    module = next((key for key, names in _MODULES.items() if name in names), "reports.python_api")
    return getattr(import_module(f"{__name__}.{module}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
