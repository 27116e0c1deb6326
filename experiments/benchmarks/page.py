"""A topic's measurements, in the terminal as they come and then as a section of a page."""

import importlib
import inspect
import re
from collections.abc import Sequence
from pathlib import Path

from experiments.benchmarks import TOPICS
from experiments.sweep import provenance


def measured(topic: str, quick: bool, against: Sequence[str] = ()) -> str:
    """Run the topic, and give its section."""
    module = importlib.import_module(f"experiments.benchmarks.{TOPICS[topic]}.{topic}")
    title, _, method = (inspect.getdoc(module) or "").partition("\n\n")
    title, machine, revision = title.rstrip("."), provenance.machine(), provenance.revision()
    print(f"{title}\n{'=' * len(title)}\n{method}\n", flush=True)
    rows = ["| What | Measured |", "|---|---|"]
    compares = against and "against" in inspect.signature(module.measure).parameters
    for measurement in module.measure(quick, against) if compares else module.measure(quick):
        cells = (measurement.what, measurement.measured)
        print("- " + ": ".join(cells), flush=True)
        rows.append("| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |")
    flags = " --quick" * quick + "".join(f" --against {each}" for each in against if compares)
    setting = (
        f"`mwfs benchmark {topic}{flags}` at revision {revision}, on "
        f"{machine['cores']} cores of {machine['processor']} with {machine['memory']}, "
        f"Python {provenance.versions()['python']}."
    )
    print(f"\n{setting}\n", flush=True)
    return "\n\n".join([f"## {title}", "\n".join(rows), method, setting])


def update(page: Path, section: str) -> None:
    """Put the section in place of the one with its heading, or last. The rest of the page stays."""
    text = page.read_text(encoding="utf-8") if page.exists() else "# Benchmarks"
    parts = [part.strip() for part in re.split(r"^(?=## )", text, flags=re.MULTILINE)]
    by_heading = {part.partition("\n")[0]: part for part in (*parts, section)}
    page.write_text("\n\n".join(by_heading.values()) + "\n", encoding="utf-8")
