"""`mwfs run` and `mwfs generate`, from Python."""

from typing import TYPE_CHECKING, Any

from experiments.api.keys import Keys, merged, with_plugins
from experiments.commands.run import run_sweeps
from experiments.configs.composing import compose_jobs
from experiments.configs.overrides import arguments_of
from experiments.configs.run import RunConfig
from experiments.configs.sources import notice_unused_keys, sources_of
from mwfs import InputError, Instance

if TYPE_CHECKING:
    import pandas as pd


def run_study(keys: Keys | None = None, **keywords: Any) -> "pd.DataFrame":
    """Run a sweep as `mwfs run -m` does, or resume it, and return the study's results.

    Parameters
    ----------
    keys : dict, optional
        The keys of `mwfs run`, which docs/keys.md lists. A list of values is swept.
    **keywords
        More keys. `algorithms` lists names, algorithms or functions, which may be defined in a
        notebook or a script. `output` is the study's folder.

    Returns
    -------
    pandas.DataFrame
        As from `load_study`, with the rows of the folder's earlier sweeps. A failed run or a
        violated bound is no error: see the columns `status` and `verdict`.

    Raises
    ------
    mwfs.InputError
        With the command's message, if a key is wrong.

    Examples
    --------
    >>> import experiments
    >>> def heaviest(instance):
    ...     return [instance.weights.argmax()]
    >>> keys = {"requests": [6, 8], "seeds": 1, "figures": False}
    >>> results = experiments.run_study(keys, algorithms=[heaviest, "greedy"], output="small")
    >>> results.groupby("algorithm").size().to_dict()
    {'greedy': 2, 'heaviest': 2}
    """
    import pandas as pd

    from experiments.store.loading import open_study

    with with_plugins(merged(keys, keywords), ["algorithms", "recompute"]) as named:
        studies = [study for study, _ in run_sweeps(arguments_of(named), prints_tables=False)]
    if len(studies) > 1:
        return open_study(*(study.store.folders[0] for study in studies)).results
    return studies[0].results if studies else pd.DataFrame()


def draw_instance(keys: Keys | None = None, seed: int | None = None, **keywords: Any) -> Instance:
    """Return the instance that a study draws for these keys, as `mwfs generate` writes it.

    Parameters
    ----------
    keys : dict, optional
        As for `run_study`, with one value each.
    seed : int, optional
        By default the study's first, which is 0.
    **keywords
        More keys.

    Returns
    -------
    mwfs.Instance

    Raises
    ------
    mwfs.InputError
        If a key is wrong, or the keys give several configurations.

    Examples
    --------
    >>> import experiments
    >>> len(experiments.draw_instance({"requests": 20, "network.density": 2}, seed=3))
    20
    """
    with with_plugins(merged(keys, keywords | ({} if seed is None else {"seed": seed}))) as named:
        composition = compose_jobs("run", arguments_of(named), RunConfig)
        found = [
            (each, job.seed_range.start) for job in composition.jobs for each in sources_of(job)
        ]
        if (count := len({(each.key, first) for each, first in found})) > 1:
            raise InputError(f"these keys give {count} instances: give each key one value")
        described, first = found[0]
        notice_unused_keys(composition.typed_keys, [described.parameters])
        return described.source.instance(first)
