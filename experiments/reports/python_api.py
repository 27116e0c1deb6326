"""The functions that `experiments` offers for tables and figures."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, TypeVar

import pandas as pd

from experiments.reports.analysis.keys import UNSET, number_in
from experiments.reports.analysis.runs import Runs
from experiments.reports.analysis.versions import with_code_columns
from experiments.reports.folder.named_outputs import Tabulated, check_labels
from experiments.reports.options import FigureOptions, ReportOptions, TableOptions
from experiments.reports.tables.latex import to_latex
from mwfs import InputError, Instance, Solution, check

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Names = str | Iterable[str] | None
_Kind = TypeVar("_Kind", bound=ReportOptions)


def ratio_statistics(
    results: pd.DataFrame,
    by: Names = None,
    *,
    algorithms: Names = None,
    where: Mapping[str, Any] | None = None,
    best_of: int | None = None,
    bins: int | None = None,
) -> pd.DataFrame:
    """Return the unrounded statistics of each algorithm's ratios, as in ratios.csv.

    Parameters
    ----------
    results : pandas.DataFrame
        The frame of `load_study`, or some of its rows.
    by : str or list of str, optional
        The keys to group by, besides the algorithm. By default, those that were swept.
    algorithms : list of str, optional
        The algorithms to keep, in this order.
    where : dict, optional
        For each key, the value or the list of values to keep.
    best_of : int, optional
        Add the expected ratio of the best of so many runs, from the repeats of `algorithm_seed`.
    bins : int, optional
        The most groups of a key such as `mean_degree`. The default is 6.

    Returns
    -------
    pandas.DataFrame
        One row for each group. A statistic of the ratio has a `_lower` and an `_upper` column,
        which are equal where the optima are proven. docs/columns.md lists the columns, and
        `attrs["notes"]` has the caveats.

    Notes
    -----
    Each instance counts once in a group: its repeats are averaged first. The interval for the
    mean is a seeded percentile bootstrap over independent networks [1]_. The time is nearly
    linear in the number of rows.

    References
    ----------
    .. [1] B. Efron and R. Tibshirani, An Introduction to the Bootstrap, 1993.

    Examples
    --------
    After `mwfs run -m requests=10,20 seeds=8 'algorithms=[general_ordering,greedy]' output=out`:

    >>> import experiments
    >>> results = experiments.load_study("out")
    >>> table = experiments.ratio_statistics(results, by="requests", algorithms=["greedy"])
    >>> table[["requests", "instances", "mean_upper"]].round(2)
       requests  instances  mean_upper
    0        10          8        1.04
    1        20          8        1.06
    """
    options = {"rows": by, "algorithms": algorithms, "where": where, "bins": bins}
    values = ["mean", "seconds", *([] if best_of is None else [f"best_of_{best_of}"])]
    return _for_python(Tabulated.of(*_prepared(results, TableOptions, options | {"value": values})))


def paired_comparison(
    results: pd.DataFrame,
    by: Names = None,
    *,
    algorithms: Names = None,
    where: Mapping[str, Any] | None = None,
    baseline: str | None = None,
    bins: int | None = None,
) -> pd.DataFrame:
    """Return a paired test of each two algorithms, or settings of one, as in comparison.csv.

    Parameters
    ----------
    results : pandas.DataFrame
        The frame of `load_study`, or some of its rows.
    by : str or list of str, optional
        Keys for each of whose values the algorithms are compared. By default, all instances are
        pooled, and only the algorithms' own parameters are kept apart.
    algorithms, where, bins : optional
        As for `ratio_statistics`.
    baseline : str, optional
        Compare the others with this algorithm only, or with one setting, as in `top(k=1)`.

    Returns
    -------
    pandas.DataFrame
        One row for each pair, with the leader as `first`. `outcome` is `better`, `identical`,
        `unclear` or `too few draws`. docs/columns.md lists the columns, and `attrs["notes"]`
        has the caveats.

    Notes
    -----
    The test is a two-sided sign test over independent networks. Holm's correction [1]_ keeps the
    chance of any false `better` among the returned rows below 5%. No optimum is needed.

    References
    ----------
    .. [1] S. Holm, A simple sequentially rejective multiple test procedure, 1979.

    Examples
    --------
    After `mwfs run -m requests=10,20 seeds=8 'algorithms=[general_ordering,greedy]' output=out`:

    >>> import experiments
    >>> results = experiments.load_study("out")
    >>> experiments.paired_comparison(results)[["first", "second", "outcome"]]
        first            second outcome
    0  greedy  general_ordering  better
    """
    options = {"rows": by, "algorithms": algorithms, "where": where, "baseline": baseline}
    prepared = _prepared(results, TableOptions, options | {"kind": "comparison", "bins": bins})
    return _for_python(Tabulated.of(*prepared))


def ratio_table(results: pd.DataFrame, **options: Any) -> pd.DataFrame:
    """Return a table's cells as text, laid out and labelled as `latex_table` would set them.

    Parameters
    ----------
    results : pandas.DataFrame
        The frame of `load_study`, or some of its rows.
    **options
        As for `latex_table`.

    Returns
    -------
    pandas.DataFrame
        The keys of the rows are its index, and the headings its columns. `attrs["notes"]` has the
        table's notes. For numbers to compute with, use `ratio_statistics`.

    Examples
    --------
    After `mwfs run -m requests=10,20 seeds=8 'algorithms=[general_ordering,greedy]' output=out`:

    >>> import experiments
    >>> results = experiments.load_study("out")
    >>> table = experiments.ratio_table(results, columns="requests", digits=2)
    >>> table.loc["greedy", ("requests", "20")]
    '1.06'
    """
    table = Tabulated.of(*_prepared(results, TableOptions, options)).table
    keys = [column for column in table.columns if not column.is_numeric]
    numbers = [column for column in table.columns if column.is_numeric]
    cells = pd.DataFrame({place: column.texts for place, column in enumerate(numbers)})
    cells.index = _index([column.texts for column in keys], [str(column.title) for column in keys])
    headings = ([*map(str, column.spanners), str(column.title)] for column in numbers)
    cells.columns = _index(list(map(list, zip(*headings, strict=True))))
    cells.attrs["notes"] = list(map(str, table.notes))
    return cells


def latex_table(results: pd.DataFrame, **options: Any) -> str:
    r"""Return a table as LaTeX, which needs the package booktabs.

    Parameters
    ----------
    results : pandas.DataFrame
        The frame of `load_study`, or some of its rows.
    **options
        `algorithms`, `where`, `labels` and `math_labels` select and name what is shown. `rows`,
        `columns`, `value`, `digits`, `bold` and `baseline` make the cells. `caption`,
        `latex_label`, `width` and `notes` set the table, and `kind` chooses `ratios`,
        `comparison` or `slots`. docs/report-options.md explains each.

    Returns
    -------
    str
        A fragment for `\input`, or with a caption a whole float. A table that is too wide is
        split, never scaled. A value that rests on an unproven optimum is an interval.

    Raises
    ------
    mwfs.InputError
        If an option names something that the results lack.

    Examples
    --------
    After `mwfs run -m requests=10,20 seeds=8 'algorithms=[general_ordering,greedy]' output=out`:

    >>> import experiments
    >>> results = experiments.load_study("out")
    >>> text = experiments.latex_table(results, columns="requests", digits=2, bold=True)
    >>> print(*(line for line in text.splitlines() if "&" in line), sep="\n")
     & \multicolumn{2}{c@{}}{requests} \\
    algorithm & 10 & 20 \\
    general\_ordering & 1.58 & 1.56 \\
    greedy & \textbf{1.04} & \textbf{1.06} \\
    """
    runs, parsed = _prepared(results, TableOptions, options)
    return to_latex(Tabulated.of(runs, parsed).require_rows(parsed).table, parsed)


def ratio_figure(results: pd.DataFrame, **options: Any) -> "Figure":
    """Return a figure of the ratios, or of another value, against a key.

    Parameters
    ----------
    results : pandas.DataFrame
        The frame of `load_study`, or some of its rows.
    **options
        `algorithms`, `where`, `labels` and `math_labels` select and name what is shown. `x`, `y`,
        `series`, `panels`, `size` and `log` lay the figure out, and `kind` chooses another kind
        of figure. docs/report-options.md explains each.

    Returns
    -------
    matplotlib.figure.Figure
        Save it with `savefig`. `get_label()` gives its caption, which says what is pooled or left
        out. pyplot does not know the figure, so it needs no display and no closing.

    Raises
    ------
    mwfs.InputError
        If an option names something that the results lack, or there is nothing to draw.

    Examples
    --------
    After `mwfs run -m requests=10,20 seeds=8 'algorithms=[general_ordering,greedy]' output=out`:

    >>> import experiments
    >>> results = experiments.load_study("out")
    >>> figure = experiments.ratio_figure(results, x="requests", algorithms=["greedy"])
    >>> figure.savefig("ratios.pdf")
    >>> figure.get_label().split(". ")[-1]
    'Left out: general_ordering.'
    """
    from experiments.reports.figures.captioned import draw_chart

    return draw_chart(*_prepared(results, FigureOptions, options)).figure


def draw_schedule(instance: Instance, solution: Solution) -> "Figure":
    """Return a picture of a solution: the network with the chosen links, beside their schedule.

    Parameters
    ----------
    instance : mwfs.Instance
        Without positions, its conflict graph is drawn instead of the network.
    solution : mwfs.Solution
        It is checked against the instance first.

    Returns
    -------
    matplotlib.figure.Figure
        As `mwfs solve --plot` draws it. Save it with `savefig`. It shows itself in a notebook, and
        needs neither pyplot nor a particular backend.

    Raises
    ------
    mwfs.InvalidSchedule
        If the solution does not fit the instance.

    Examples
    --------
    >>> import experiments, mwfs
    >>> path = mwfs.Instance.from_conflicts(["1/2", "1/2", 1], [2, 3, 4], [(0, 1), (1, 2)])
    >>> figure = experiments.draw_schedule(path, mwfs.general_ordering(path))
    >>> figure.texts[0].get_text()
    'general_ordering: 2 of 3 requests, weight 5'
    """
    from experiments.reports.figures.solution import solution_figure

    if not (isinstance(instance, Instance) and isinstance(solution, Solution)):
        given = f"{type(instance).__name__} and {type(solution).__name__}"
        raise InputError(f"draw_schedule takes an Instance and a Solution, not {given}")
    check(instance, solution)
    return solution_figure(instance, solution)


def _prepared(
    results: pd.DataFrame, kind: type[_Kind], given: Mapping[str, Any]
) -> tuple[Runs, _Kind]:
    options = kind.parse(given)
    runs = Runs.of(results, options)
    check_labels(results, options)
    return runs, options


def _for_python(tabulated: Tabulated) -> pd.DataFrame:
    """Keys are grouped as text, and handed back as numbers where they are."""
    table, typed = tabulated.numbers, {}
    for key in table.select_dtypes("category"):
        texts = table[key].astype(object).mask(table[key] == UNSET)
        is_numeric = all("/" not in t and number_in(t) == number_in(t) for t in texts.dropna())
        typed[key] = pd.to_numeric(texts) if is_numeric and key != "algorithm" else texts
    table = with_code_columns(table.assign(**typed), tabulated.versions)
    table.attrs["notes"] = list(map(str, tabulated.table.caveats))
    return table


def _index(levels: list[list[str]], names: list[str] | None = None) -> pd.Index:
    index = pd.MultiIndex.from_arrays(levels, names=names)
    return index if len(levels) > 1 else index.get_level_values(0)
