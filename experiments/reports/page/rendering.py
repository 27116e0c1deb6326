"""report.html: one file that needs no network."""

import base64
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache

import jinja2
import pandas as pd

from experiments.reports.analysis.caveats import caveats, marks, on_study
from experiments.reports.analysis.comparison import paired_comparison, variants_of
from experiments.reports.analysis.keys import UNSET
from experiments.reports.analysis.runs import Runs
from experiments.reports.analysis.selection import describe
from experiments.reports.analysis.statistics import slot_statistics
from experiments.reports.analysis.versions import versioned
from experiments.reports.folder.named_outputs import Tabulated
from experiments.reports.ledger.as_table import ledger_table
from experiments.reports.ledger.tally import findings_by_version
from experiments.reports.page import answer
from experiments.reports.page.own_algorithms import own_answers
from experiments.reports.tables.content import Column, Table
from experiments.reports.tables.ratios import RatioTable
from experiments.reports.text import wording
from experiments.reports.text.labels import Labels
from experiments.store.study import Study
from mwfs import InputError
from mwfs.wording import counted, listing, printable, shortened

MOST_TABLE_ROWS = 2000
MOST_DRAWINGS = 24
MOST_REQUESTS_DRAWN = 2000
_LONGEST_MESSAGE = 300
# A phone shows the first few without scrolling.
_VALUES = (
    *("mean", "worst", "ci", "median", "run_sd", "optimal", "instances", "proven", "confirmed"),
    *("bound", "section_6", "used", "seconds", "failures", "cut_short", "empty"),
)


@dataclass(frozen=True)
class Picture:
    caption: str
    png: bytes = b""

    @property
    def address(self) -> str:
        return f"data:image/png;base64,{base64.b64encode(self.png).decode()}"


@dataclass(frozen=True)
class Worst:
    algorithm: str
    ratio: str
    picture: Picture


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("experiments.reports.page"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters |= {"counted": counted, "listing": listing}
    return environment.get_template("report.html.jinja")


def render_page(
    study: Study,
    ratios: RatioTable,
    tables: Mapping[str, Tabulated],
    claims: pd.DataFrame,
    pictures: Sequence[Picture],
    *,
    drawings: bool,
) -> str:
    """The verdict, the failures and the claims are those of the whole study, whatever is shown."""
    runs, options, labels = ratios.runs, ratios.options, ratios.options.shown_as
    is_whole = len(runs.frame) == len(study.results)
    whole = (runs if is_whole else Runs.of(study)).frame
    variants = runs.by_variant(labels)
    frame = variants.frame
    comparison = _pooled_comparison(ratios)
    wrong_bounds = study.wrong_bounds
    has_gaps = ((whole["status"] != "ok") | (whole["verdict"] == "undecided")).any()
    is_open = has_gaps or claims["undecided"].any() or not claims["holds"].any()
    is_checked = claims[["holds", "violated", "undecided"]].any(axis=1)
    return _template().render(
        study=study,
        tone="bad" if claims["violated"].any() or wrong_bounds else "open" if is_open else "good",
        headline=answer.headline(claims, whole, len(wrong_bounds)),
        own=own_answers(frame, comparison, labels),
        instances=frame["instance"][frame["instance"] != ""].nunique(),
        algorithms=len(runs.algorithms),
        swept=[labels.name(key) for key in runs.swept],
        condition=describe(options.where),
        left_out=[labels.value("algorithm", name) for name in runs.left_out],
        answers={
            "Wrong optima": [f"Instance {name}: {why}" for name, why in wrong_bounds.items()],
            "Caveats": caveats(runs, labels, seconds=True),
            "Claims": [answer.on_claims(claims)],
            "Best algorithm": answer.on_best(frame, comparison),
            "Distance to the bounds": [answer.on_bounds(frame)],
            "Proofs": [answer.on_proofs(frame)],
            "Slots": [answer.on_slots(slot_statistics(runs.frame, []))],
        },
        overview=_overview(ratios),
        ratios=tables["ratios"].table if options.value or options.columns else _in_full(ratios),
        tables={name: tabulated.table for name, tabulated in tables.items()},
        pictures=pictures,
        failures=_failures(whole, labels),
        checked=ledger_table(claims[is_checked], on_study(study)),
        unchecked=ledger_table(claims[~is_checked]),
        doubts=_doubts(findings_by_version(study), labels),
        worst=list(_worst(study, variants, drawings)),
        most_rows=MOST_TABLE_ROWS,
    )


def _pooled_comparison(ratios: RatioTable) -> pd.DataFrame:
    """The default paired comparison, with each setting of an algorithm under its label."""
    runs, labels = ratios.runs, ratios.options.shown_as
    is_default = ratios.comparison_keys == runs.tuned and not ratios.options.baseline
    pairs = ratios.comparison if is_default else paired_comparison(runs.frame, runs.tuned)
    sides = {side: variants_of(pairs, runs.frame, side) for side in ("first", "second")}
    return pairs.assign(**{s: [str(labels.series(each)) for each in sides[s]] for s in sides})


def _in_full(ratios: RatioTable) -> Table:
    extras = [name for name in ratios.statistics if f"{name}_sd" in ratios.statistics]
    return ratios.table([*ratios.applicable(_VALUES), *extras])


def _overview(ratios: RatioTable) -> Table | None:
    """All configurations together, if the ratio table keeps some apart."""
    rows = ("algorithm", *ratios.runs.tuned)
    overall = RatioTable(ratios.runs, replace(ratios.options, rows=rows, columns=(), baseline=""))
    return _in_full(overall) if len(overall.statistics) < len(ratios.statistics) else None


def _failures(frame: pd.DataFrame, labels: Labels) -> Table:
    failed = frame[frame["status"] != "ok"]
    # An instance that could not be drawn or read has a row for each algorithm.
    failed = failed.assign(algorithm=failed["algorithm"].astype(str).where(failed["failed"], ""))
    failed = failed[failed["failed"] | ~failed.duplicated("instance_id")]
    grouped = failed.groupby(["algorithm", "status", "message"], observed=True)
    causes = grouped["row"].agg(["size", "first"]).reset_index()
    return Table(
        (
            Column.of_key("algorithm", causes["algorithm"], labels),
            Column.of_text("status", causes["status"]),
            Column.of_counts("runs", causes["size"]),
            Column.of_text("first row", causes["first"]),
            Column.of_text("message", (shortened(m, _LONGEST_MESSAGE) for m in causes["message"])),
        )
    )


def _doubts(findings: pd.DataFrame, labels: Labels) -> Table:
    """The checks that did not hold, violations first."""
    doubts = pd.concat([findings[findings["verdict"] == v] for v in ("violated", "undecided")])
    doubts = doubts.astype("string").fillna("")
    if "code" in doubts:
        doubts["algorithm"] = doubts["algorithm"].mask(doubts["code"] != "", versioned(doubts))
    return Table(
        (
            *(Column.of_text(name, doubts[name]) for name in ("verdict", "claim")),
            Column.of_key("algorithm", doubts["algorithm"], labels),
            *(Column.of_text(name, doubts[name]) for name in ("instance", "row", "detail")),
        )
    )


def _worst(study: Study, variants: Runs, drawings: bool) -> Iterator[Worst]:
    """Each algorithm's largest certain ratio, on the smallest instance that shows it."""
    ranked = variants.rated.sort_values(
        ["version", "ratio_lower", "ratio_upper", "size", "row"],
        ascending=[True, False, False, True, True],
    )
    keys = [*variants.swept, "file" if "file" in ranked else "seed"]
    for index, (_, run) in enumerate(ranked.drop_duplicates("version").iterrows()):
        settings = (f"{name}={run[name]}" for name in keys if run[name] != UNSET)
        caption, png = " ".join([*settings, f"(row {run['row']})."]), b""
        if run["size"] > MOST_REQUESTS_DRAWN:
            caption += f" Its {run['size']:,.0f} requests are too many to draw here."
        elif drawings and index < MOST_DRAWINGS:
            from experiments.reports.figures.solution import solution_image

            try:
                instance, solution = study.instance(run["instance"]), study.solution(run["row"])
                png = solution_image(instance, solution, "png", 130, run["algorithm"])
            except (InputError, OSError) as error:
                caption += f" It could not be read: {error}"
        ratio = wording.bracketed(run["ratio_lower"], run["ratio_upper"])
        ratio += marks(0, run["cut_short"])
        yield Worst(run["algorithm"], ratio, Picture(printable(caption), png))
