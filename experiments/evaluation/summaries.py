"""The three tables of the study that are not ratio tables: variants, claims and optima."""

import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from experiments.claims.statements import VARIANTS
from experiments.reports.folder.named_outputs import Tabulated
from experiments.reports.tables.content import Column, Table
from experiments.reports.text import wording
from mwfs import Algorithm, InputError
from mwfs.guarantee import Origin

PAPER, COMBINED, OURS = "the paper's", "combined rows", "this project's"
BETTER_CLASS = "better_class"
_FORMULA = re.compile(r"w\(O\) ≤ (.+?) w\(F\)")
_ATLAS_NUMBERS = ("channels", "mu", "bound", "sharper_bound", "hunted_ratio")


def read_atlas(path: Path) -> pd.DataFrame:
    """The worst known ratio of each variant for each λ and μ, and its share of the best bound."""
    try:
        atlas = pd.read_csv(path, usecols=["algorithm", *_ATLAS_NUMBERS])
        atlas = atlas.astype(dict.fromkeys(_ATLAS_NUMBERS, float))
    except ValueError as error:
        raise InputError(f"{path} is not a tightness atlas: {error}") from None
    if atlas.empty:
        raise InputError(f"{path} is not a tightness atlas: it has no rows")
    best = atlas["sharper_bound"].fillna(atlas["bound"])
    return atlas.assign(best=best, share=atlas["hunted_ratio"] / best)


def variants_table(statistics: pd.DataFrame, atlas: pd.DataFrame | None) -> Tabulated:
    """Each variant's bounds and worst known instance, beside its ratios in `statistics`."""
    numbers = pd.DataFrame(
        {
            "algorithm": variant.name,
            "paper_bound": _formula(variant, Origin.PAPER),
            "sharper_bound": _formula(variant, Origin.MWFS),
        }
        for variant in VARIANTS
    )
    measured = ["algorithm", "mean_lower", "mean_upper", "worst_lower", "worst_upper"]
    numbers = numbers.merge(statistics[measured], how="left")
    columns = [
        Column.of_text("variant", numbers["algorithm"]),
        Column.of_text("paper's bound", numbers["paper_bound"]),
        Column.of_text("sharper bound", numbers["sharper_bound"].replace("", wording.MISSING)),
    ]
    legend = []
    if atlas is not None:
        channels, mu = max(zip(atlas["channels"], atlas["mu"], strict=True))
        cell = atlas[(atlas["channels"] == channels) & (atlas["mu"] == mu)]
        cell = cell.rename(columns={"bound": "paper", "hunted_ratio": "worst_known"})
        known = cell[["algorithm", "channels", "mu", "paper", "best", "worst_known"]]
        numbers = numbers.merge(known, how="left")
        titles = {"paper": "paper's*", "best": "best*", "worst_known": "worst known*"}
        for name, title in titles.items():
            texts = (wording.number(value, 2) for value in numbers[name])
            columns.append(Column.of_numbers(title, texts, numbers[name]))
        legend.append(f"* The bounds and the worst known ratio at λ = {channels:g}, μ = {mu:g}.")
    for name, title in (("mean", "mean ratio"), ("worst", "worst here")):
        lower, upper = numbers[f"{name}_lower"], numbers[f"{name}_upper"]
        texts = (wording.bracketed(*ends, 2) for ends in zip(lower, upper, strict=True))
        columns.append(Column.of_numbers(title, texts, upper))
    return Tabulated(numbers, Table(tuple(columns), tuple(legend)))


def _formula(variant: Algorithm, origin: Origin) -> str:
    """The bound that needs no premise, as its claim states it."""
    general = (g for g in variant.guarantees if g.origin is origin and g.premise is None)
    formula = next((found[1] for g in general if (found := _FORMULA.search(g.statement))), "")
    return formula[1:-1] if formula.startswith("(") else formula


def with_better_class(results: pd.DataFrame) -> pd.DataFrame:
    """With a row for the exact optimum of each instance's better class, as if an algorithm's.

    Instances on which a class's optimum is unproven are left out, for every algorithm.
    """
    classes = results[results["scope"] != "all"].groupby("instance")
    results = results[results["instance"].map(classes["proven"].all()).eq(True)]
    rows = results[results["algorithm"] == "general_ordering"]
    weight = rows["instance"].map(classes["opt_lower"].max())
    ratios = {f"ratio_{end}": rows[f"opt_{end}"] / weight for end in ("lower", "upper")}
    own = {"algorithm": BETTER_CLASS, "row": rows["row"] + "-class", "weight": weight}
    return pd.concat([results, rows.assign(**own, **ratios)], ignore_index=True)


def claims_table(ledger: pd.DataFrame) -> Tabulated:
    """The ledger's totals. A row that sums up a claim's two forms is no further check."""
    names = set(ledger["claim"])
    is_combined = [{f"{n}_ordering", f"{n}_orientation"} <= names for n in ledger["claim"]]
    source = np.select([is_combined, ledger["origin"] == Origin.PAPER], [COMBINED, PAPER], OURS)
    checks = ledger[["holds", "violated", "undecided"]].sum(axis=1)
    counted = ledger[["violated", "undecided"]].assign(claims=1, tested=checks > 0, checks=checks)
    counts = ["claims", "tested", "checks", "violated", "undecided"]
    numbers = counted.groupby(source)[counts].sum().reindex([PAPER, OURS, COMBINED], fill_value=0)
    columns = (Column.of_counts(name, numbers[name]) for name in counts)
    table = Table((Column.of_text("source", numbers.index), *columns))
    return Tabulated(numbers.reset_index(names="source"), table)


def optima_table(results: Mapping[str, pd.DataFrame]) -> Tabulated:
    """For each set of results, how many optima were proven and confirmed, and at what cost."""
    numbers = pd.DataFrame({"instances": name, **_optima(each)} for name, each in results.items())
    counts = ("optima", "proven", "confirmed")
    cost = numbers["median_cost"]
    columns = (
        Column.of_text("instances", numbers["instances"]),
        *(Column.of_counts(name, numbers[name]) for name in counts),
        Column.of_numbers("cost", map(wording.significant, cost), cost),
    )
    legend = ("cost: the median of the second proof's time over the first's.",)
    return Tabulated(numbers, Table(columns, legend))


def _optima(results: pd.DataFrame) -> dict[str, float]:
    needed = results[results["scope_requests"] > 0]
    # A class that holds every request has the optimum of all requests, which counts once.
    scopes = needed["scope"].where(needed["scope_requests"] < needed["requests"], "all")
    optima = needed.assign(scope=scopes).sort_values(["proven", "confirmed"], na_position="first")
    optima = optima.drop_duplicates(["instance", "scope"], keep="last")
    proven = optima[optima["proven"]]
    return {
        "optima": len(optima),
        "proven": len(proven),
        "confirmed": int(proven["confirmed"].sum()),
        "median_cost": (proven["confirm_seconds"] / proven["opt_seconds"]).median(),
    }
