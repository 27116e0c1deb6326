"""§2 on whole instances: the smallest-last rule as printed, and the greedy scheduler against χ*."""

from collections.abc import Iterable
from fractions import Fraction

import pandas as pd

import baselines
import mwfs
from experiments.reports.folder.named_outputs import Tabulated
from experiments.reports.tables.content import Column, Table
from experiments.reports.text import wording
from mwfs.paper import plain
from mwfs.paper.bounds import mu_lambda

_SECONDS_FOR_CHI = 5.0


def smallest_last_as_printed(problem: plain.Problem) -> list[int]:
    """The least Σ ρ(a, b) d(b) goes last, without the request's own demand."""
    load = {a: problem.neighbour_load(a, problem.d) for a in sorted(problem.ordering)}
    backwards = []
    while load:
        backwards.append(last := min(load, key=load.__getitem__))
        del load[last]
        for b in problem.neighbours[last] & load.keys():
            load[b] -= problem.rho(last, b) * problem.d[last]
    return backwards[::-1]


def measured(instance: mwfs.Instance) -> dict[str, float]:
    problem = plain.Problem.of(instance)
    repaired, printed = plain.smallest_last(problem), smallest_last_as_printed(problem)
    excess = mwfs.inductivity(instance, printed) / mwfs.inductivity(instance, repaired) - 1
    length: Fraction = mwfs.greedy_schedule(instance, repaired).length
    shortest = baselines.shortest_schedule(instance, time_limit=_SECONDS_FOR_CHI)
    alpha = mwfs.measure_mu(instance.with_ordering("least_blin")).upper
    return {
        "channels": instance.channels,
        "excess": float(excess),
        "lower": float(length / min(shortest.upper, length)),
        "upper": float(length / shortest.lower),
        "bound": float(mu_lambda(alpha, instance.channels)),
    }


def scheduler_table(instances: Iterable[mwfs.Instance]) -> Tabulated:
    each = pd.DataFrame(map(measured, instances))
    numbers = each.groupby("channels", as_index=False).agg(
        instances=("excess", "size"),
        not_least=("excess", lambda excess: (excess > 0).sum()),
        worst_excess=("excess", "max"),
        mean_lower=("lower", "mean"),
        mean_upper=("upper", "mean"),
        worst_lower=("lower", "max"),
        worst_upper=("upper", "max"),
        bound_min=("bound", "min"),
        bound_max=("bound", "max"),
    )

    def ratios(name: str) -> Column:
        lower, upper = numbers[f"{name}_lower"], numbers[f"{name}_upper"]
        texts = (wording.bracketed(*ends, 2) for ends in zip(lower, upper, strict=True))
        return Column.of_numbers(f"{name} length/χ*", texts, upper)

    excess, bounds = numbers["worst_excess"], numbers[["bound_min", "bound_max"]].round(2)
    columns = (
        Column.of_counts("λ", numbers["channels"]),
        Column.of_counts("instances", numbers["instances"]),
        Column.of_counts("printed rule fails", numbers["not_least"]),
        Column.of_numbers("by up to", map(wording.percent, excess), excess),
        ratios("mean"),
        ratios("worst"),
        Column.of_text("bound", (wording.span(*ends) for ends in bounds.to_numpy())),
    )
    return Tabulated(numbers, Table(columns))
