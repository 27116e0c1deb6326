"""The sentences that open each section of the study's page, computed from the results."""

import pandas as pd

from experiments import paired_comparison, ratio_statistics
from experiments.claims.statements import VARIANTS
from experiments.evaluation import sentences
from experiments.evaluation.summaries import BETTER_CLASS, PAPER
from experiments.reports.analysis.comparison import PairOutcome
from experiments.reports.analysis.runs import Runs
from experiments.reports.analysis.statistics import slot_statistics
from experiments.reports.text import wording
from experiments.reports.text.wording import bracketed, significant
from mwfs.wording import counted, listing

NAMES = tuple(variant.name for variant in VARIANTS)
FOLLOWED = "general_ordering"
_CLASSES = ("light", "heavy", "general")


def on_ratios(results: pd.DataFrame, statistics: pd.DataFrame) -> str:
    variants, runs = sentences.rows_of(statistics, *NAMES), _with_a_ratio(results, *NAMES)
    worst = bracketed(variants["worst_lower"].max(), variants["worst_upper"].max(), 2)
    bound, loose = (wording.number(runs[name].median(), 1) for name in ("bound", "bound_section_6"))
    light, heavy, general = (sentences.mean_range(statistics, *_pair(kind)) for kind in _CLASSES)
    return (
        f"The general variants had mean ratios of {general} to the optimum of all requests. The "
        f"light ones had {light} to the light optimum, and the heavy ones {heavy} to the heavy. "
        f"The worst of {counted(len(runs), 'ratio')} was {worst}. The median of their best bounds "
        f"was {bound} at the measured μ, and {loose} at the constants that §6 gives for μ."
    )


def on_tightness(atlas: pd.DataFrame) -> str:
    if len(broken := atlas["algorithm"][atlas["share"] > 1].unique()):
        return f"A known instance exceeds a bound of {listing(broken)}."
    least = atlas.groupby("algorithm", sort=False)["share"].min()
    met, short = least[least == 1], least[least < 1]
    cells = f"λ ≤ {atlas['channels'].max():g} and μ ≤ {atlas['mu'].max():g}"
    clauses = [f"attain the best bound of {listing(met.index)}"] if len(met) else []
    if len(short):
        whose = "that" if len(met) else "the best bound"
        share = int(100 * short.min())
        clauses.append(f"reach at least {share}% of {whose} of {listing(short.index)}")
    return f"For {cells}, known conflict graphs {', and '.join(clauses)}."


def on_claims(totals: pd.DataFrame) -> str:
    paper = totals.set_index("source").loc[PAPER]
    tested = f"{counted(paper['checks'], 'check')} of {counted(paper['tested'], 'claim')}"
    if paper["violated"]:
        return f"The paper's claims were violated in {paper['violated']:,} of {tested}."
    doubt = f", but {paper['undecided']:,} stayed undecided" if paper["undecided"] else ""
    return f"With that rule repaired, no claim of the paper was violated in {tested}{doubt}."


def on_orientation(results: pd.DataFrame) -> str:
    comparison = paired_comparison(results, algorithms=NAMES)
    won = comparison[comparison["outcome"] == PairOutcome.BETTER]
    if won["first"].str.endswith("_orientation").sum() == len(_CLASSES) == len(comparison):
        least, most = (wording.percent(gain) for gain in (won["gain"].min(), won["gain"].max()))
        return (
            f"Each orientation variant beat its ordering variant, by {least} to {most} on average."
        )
    return " ".join(sentences.versus(comparison, *_pair(kind)) for kind in _CLASSES)


def _pair(kind: str) -> tuple[str, str]:
    return f"{kind}_ordering", f"{kind}_orientation"


def on_smallest_last(table: pd.DataFrame) -> str:
    return (
        f"The smallest-last rule as printed missed the least inductivity on "
        f"{table['not_least'].sum():,} of {counted(table['instances'].sum(), 'instance')}, by up "
        f"to {wording.percent(table['worst_excess'].max())}."
    )


def on_scheduler(table: pd.DataFrame) -> str:
    worst = bracketed(table["worst_lower"].max(), table["worst_upper"].max(), 2)
    bounds = wording.span(table["bound_min"].min(), table["bound_max"].max())
    return f"§2's greedy schedule was at most {worst} times χ*, where its bound was {bounds}."


def on_control(results: pd.DataFrame) -> str:
    names = ("general_sorted", "general_orientation")
    return sentences.versus(paired_comparison(results, algorithms=names), *names)


def on_least_blin(results: pd.DataFrame) -> str:
    least, usual = (_with_a_ratio(results, name) for name in ("general_least_blin", FOLLOWED))
    names = ("general_least_blin", FOLLOWED)
    return (
        f"The ordering least_blin had a mean μ of {least['mu'].mean():.2f}, where the geometric "
        f"one had {usual['mu'].mean():.2f}. "
        + sentences.versus(paired_comparison(results, algorithms=names), *names)
    )


def on_loss(results: pd.DataFrame) -> str:
    """Geometric means, since the two parts of a ratio multiply."""
    statistics = ratio_statistics(results, "algorithm").set_index("algorithm", drop=False)
    names = (FOLLOWED, BETTER_CLASS, "threshold_ordering", *_pair("general")[1:])
    whole, dropped, won, by_lp, won_by_lp = (
        statistics.loc[name] for name in (*names, "threshold_orientation")
    )
    rest = whole["geomean_upper"] / dropped["geomean_upper"]

    def shown(row: pd.Series) -> str:
        return sentences.ratio(row, "geomean")

    return (
        f"Of {FOLLOWED}'s geometric mean ratio of {shown(whole)}, a factor of {shown(dropped)} "
        f"came from dropping one class, and {rest:.2f} from the choice within the other. Trying "
        f"every threshold brought it to {shown(won)}, and general_orientation's from "
        f"{shown(by_lp)} to {shown(won_by_lp)}."
    )


def on_ours(statistics: pd.DataFrame) -> str:
    rows = sentences.rows_of(statistics, "improved", "greedy", FOLLOWED).sort_values("mean_upper")
    means = (
        f"{sentences.ratio(row, places=3)} for {row['algorithm']}" for _, row in rows.iterrows()
    )
    return f"The mean ratio was {listing(means)}."


def on_factors(parts: dict[str, pd.DataFrame]) -> dict[str, str]:
    """For each sweep, what the mean ratio of one variant did."""
    found = {}
    for part, key in (("channels",) * 2, ("sizes", "requests"), ("density", "network.density")):
        found[part] = sentences.trend(ratio_statistics(parts[part], key), FOLLOWED, key)
    for part, keys in (("demands", ["demands", "channels"]), ("interference", ["interference"])):
        found[part] = sentences.extremes(ratio_statistics(parts[part], keys), FOLLOWED, keys)
    return found


def on_mu(results: pd.DataFrame) -> str:
    runs = _with_a_ratio(results, *NAMES)
    measured, allowed = (
        wording.span(values.min(), values.max())
        for values in (runs[name].astype(float) for name in ("mu", "mu_section_6"))
    )
    return f"The measured μ was {measured}, where §6 allows {allowed}."


def on_time(sizes: pd.DataFrame) -> str:
    largest = sizes["requests"].max()
    statistics = ratio_statistics(sizes, "algorithm", where={"requests": largest})
    rows = sentences.rows_of(statistics, FOLLOWED, "improved", "exact")
    times = (f"{significant(r.seconds_median)} s for {r.algorithm}" for r in rows.itertuples())
    return f"At {largest:,} requests the median time was {listing(times)}."


def on_suite(results: pd.DataFrame) -> str:
    statistics, exact = ratio_statistics(results, "suite"), _with_a_ratio(results, "exact")
    text = (
        f"By kind of network, the mean ratio was {sentences.mean_range(statistics, FOLLOWED)} for "
        f"{FOLLOWED} and {sentences.mean_range(statistics, 'improved')} for improved. "
        f"The optimum was proven on {exact['proven'].sum():,} of {counted(len(exact), 'instance')} "
        f"within {exact['time_limit'].max():g} s"
    )
    gaps = exact["opt_upper"] / exact["opt_lower"] - 1
    if exact["proven"].all():
        return f"{text}."
    return (
        f"{text}. The bound lay {wording.percent(gaps.mean())} above the best schedule on average, "
        f"and {wording.percent(gaps.max())} at most."
    )


def on_real_networks(results: pd.DataFrame) -> str:
    statistics = ratio_statistics(results, ["network", "channels"])
    return (
        f"The mean ratio was {sentences.mean_range(statistics, FOLLOWED)} for {FOLLOWED}, and "
        f"{sentences.mean_range(statistics, 'improved')} for improved."
    )


def on_optima(total: pd.Series, wrong: int) -> str:
    share = wording.percent(total["confirmed"] / total["proven"]) if total["proven"] else "none"
    return (
        f"Of {counted(total['optima'], 'optimum', 'optima')}, {total['proven']:,} were proven. "
        f"A second proof confirmed {total['confirmed']:,} of those ({share}), in a median of "
        f"{significant(total['median_cost'])} times the first proof's time. "
        f"{counted(wrong, 'bound') if wrong else 'No bound'} turned out to be wrong."
    )


def on_slots(results: pd.DataFrame) -> str:
    is_whole = results["slots"] % results["demands.resolution"] == 0
    cases = ((is_whole, "demands are whole slots"), (~is_whole, "slots round demands up"))
    found = []
    for among, case in (each for each in cases if each[0].any()):
        for model in slot_statistics(Runs.of(results[among]).frame, []).itertuples():
            text = f"Where {case}, the slot optimum fell short of the true one in "
            text += f"{model.short:,} of {counted(model.compared, 'run')}"
            if model.short:
                text += f", by up to {significant(100 * model.shortfall_max)}%"
            found.append(f"{text}.")
    return " ".join(found)


def _with_a_ratio(results: pd.DataFrame, *algorithms: str) -> pd.DataFrame:
    return results[results["algorithm"].isin(algorithms) & results["ratio_upper"].notna()]
