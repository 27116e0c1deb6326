"""reports/README.md, with its tables and figures, from the stored results of the parts.

The ratio tables and the figures are named in specs/, and made as `mwfs report --spec` makes them.
"""

import hashlib
import logging
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any
from urllib.parse import quote

import jinja2
import pandas as pd

from experiments import load_study, ratio_statistics
from experiments.evaluation import findings, scheduler, summaries
from experiments.evaluation.parts import REAL_NETWORKS, Part, RealNetwork
from experiments.evaluation.sentences import FEWEST_NETWORKS
from experiments.reports.folder.named_outputs import Tabulated
from experiments.reports.folder.writing import Files, replace_files
from experiments.reports.ledger.as_table import ledger_table
from experiments.reports.ledger.tally import ledger
from experiments.reports.options import PAGE_WIDTH, TableOptions
from experiments.reports.spec import Spec
from experiments.reports.tables.markup import escape_markdown
from experiments.store.loading import open_study
from experiments.store.study import Study
from mwfs import InputError
from mwfs.wording import counted, listing

SPECS = Path(__file__).with_name("specs")
GENERATED = ("channels", "interference", "demands", "density", "sizes")


def write_evaluation(
    parts: Sequence[Part], stores: Path, data: Path, atlas_path: Path, output: Path, trial: bool
) -> None:
    folders = {part.name: part.folder(stores) for part in parts}
    # Opened together, the parts count a configuration that they share once.
    whole = open_study(*folders.values())
    if (whole.results.groupby("algorithm")["code"].nunique() > 1).any():
        raise InputError("the code changed while the study ran: run the same command again")
    results = _results(parts, folders)
    atlas = summaries.read_atlas(atlas_path) if atlas_path.is_file() else None
    if atlas is None:
        logging.getLogger("mwfs").warning(f"the atlas is left out: there is no {atlas_path}")
    statistics = ratio_statistics(results["generated"], "algorithm")
    tables = _summaries(whole, results, statistics, atlas)
    files = _spec_files(results)
    for name, table in tables.items():
        files |= table.files(f"tables/{name}", TableOptions(width=PAGE_WIDTH))
    files["README.md"] = _template().render(
        files=files,
        trial=trial,
        found=_findings(whole, results, statistics, tables, atlas),
        factors=findings.on_factors(results),
        followed=findings.FOLLOWED,
        atlas=quote(Path(os.path.relpath(atlas_path, output)).as_posix()),
        networks={network: _checksums(network, data) for network in REAL_NETWORKS},
        commands=[part.command for part in parts],
        fewest=FEWEST_NETWORKS,
        **_facts(whole, results["generated"]),
    )
    replace_files(output, files)


def _results(parts: Sequence[Part], folders: Mapping[str, Path]) -> dict[str, pd.DataFrame]:
    """The results that each file of specs/ is about, by its name."""
    results = {part.name: load_study(folders[part.name]) for part in parts if not part.network}
    results["generated"] = load_study(*(folders[name] for name in GENERATED))
    results["loss"] = summaries.with_better_class(results["channels"])
    real = [load_study(folders[p.name]).assign(network=p.network.title) for p in parts if p.network]
    if real:
        paths = ["network.nodes", "network.links"]
        results["networks"] = pd.concat(real).drop(columns=paths, errors="ignore")
    return results


def _checksums(network: RealNetwork, data: Path) -> dict[str, str]:
    files = filter(Path.is_file, network.files(data).values())
    return {file.name: hashlib.sha256(file.read_bytes()).hexdigest()[:16] for file in files}


def _spec_files(results: Mapping[str, pd.DataFrame]) -> Files:
    files: Files = {}
    for source, frame in results.items():
        spec = Spec.read(SPECS / f"{source}.yaml")
        for name, content in spec.files(frame).items():
            folder = "tables" if Path(name).stem in spec.tables else "figures"
            files[f"{folder}/{name}"] = content
    return files


def _summaries(
    whole: Study,
    results: Mapping[str, pd.DataFrame],
    statistics: pd.DataFrame,
    atlas: pd.DataFrame | None,
) -> dict[str, Tabulated]:
    claims = ledger(whole)
    names = {
        "generated": "generated",
        "slots": "for slots",
        "orderings": "for orderings",
        "crowded": "crowded",
        "saturated": "saturated",
        "networks": "real",
    }
    kinds = {title: results[name] for name, title in names.items() if name in results}
    scheduled = results["channels"].query("channels in (1, 2, 4, 8)")["instance"].unique()
    return {
        "scheduler": scheduler.scheduler_table(map(whole.instance, scheduled)),
        "variants": summaries.variants_table(statistics, atlas),
        "claims": Tabulated(claims, ledger_table(claims)),
        "checks": summaries.claims_table(claims),
        "optima": summaries.optima_table(kinds | {"all": whole.results}),
    }


def _findings(
    whole: Study,
    results: Mapping[str, pd.DataFrame],
    statistics: pd.DataFrame,
    tables: Mapping[str, Tabulated],
    atlas: pd.DataFrame | None,
) -> dict[str, str]:
    generated, real = results["generated"], results.get("networks")
    wrong = len(whole.wrong_bounds)
    return {
        "ratios": findings.on_ratios(generated, statistics),
        "mu": findings.on_mu(generated),
        "tightness": "" if atlas is None else findings.on_tightness(atlas),
        "claims": findings.on_claims(tables["checks"].numbers),
        "smallest_last": findings.on_smallest_last(tables["scheduler"].numbers),
        "scheduler": findings.on_scheduler(tables["scheduler"].numbers),
        "orientation": findings.on_orientation(generated),
        "control": findings.on_control(results["orderings"]),
        "least_blin": findings.on_least_blin(results["orderings"]),
        "loss": findings.on_loss(results["loss"]),
        "ours": findings.on_ours(statistics),
        "time": findings.on_time(results["sizes"]),
        "crowded": findings.on_suite(results["crowded"]),
        "saturated": findings.on_suite(results["saturated"]),
        "networks": "" if real is None else findings.on_real_networks(real),
        "optima": findings.on_optima(tables["optima"].numbers.iloc[-1], wrong),
        "slots": findings.on_slots(results["slots"]),
    }


def _facts(whole: Study, generated: pd.DataFrame) -> dict[str, Any]:
    results, sweeps = whole.results, whole.sweeps
    machines = {"{processor}, {cores} cores".format(**sweep.machine) for sweep in sweeps}
    failures = int((results["status"] != "ok").sum())
    return {
        "runs": counted(len(results), "run"),
        "instances": counted(results["instance"][results["instance"] != ""].nunique(), "instance"),
        "sizes": f"{results['requests'].min():,} to {results['requests'].max():,}",
        "generated": counted(generated["instance"].nunique(), "generated instance"),
        "drawn": counted(generated["network_id"].nunique(), "independent network"),
        "failures": f"{counted(failures, 'run')} failed" if failures else "No run failed",
        "limits": listing(f"{limit:g}" for limit in sorted(results["time_limit"].unique())),
        "machine": "; ".join(sorted(machines)),
        "revision": listing(sorted({str(sweep.revision) for sweep in sweeps})),
        "versions": ", ".join(f"{name} {version}" for name, version in sweeps[-1].versions.items()),
    }


def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters["text"] = escape_markdown
    return environment.get_template("README.md.jinja")
