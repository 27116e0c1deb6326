"""Speed, memory and quality, measured side by side in one run.

A topic is a module. Its docstring is a title, a blank line and the method, in Markdown, and its
`measure(quick: bool)` yields a `Measurement` for each figure. A quick run takes seconds, on
small sizes: it shows that the benchmark works, and its figures mean nothing. A topic that
also takes `against` is given the commits of `--against`.
"""

from dataclasses import dataclass

# Each topic, with the folder of its module.
TOPICS = {
    "crowded": "solvers",
    "saturated": "solvers",
    "exact": "solvers",
    "confirmation": "solvers",
    "improved": "solvers",
    "improved_saturated": "solvers",
    "timetable": "speed",
    "scale": "speed",
    "thresholds": "speed",
    "startup": "speed",
    "anytime": "speed",
    "reading": "speed",
    "hunt": "hunts",
    "plane": "hunts",
    "claims": "speed",
    "sweeps": "speed",
    "artifact": "speed",
    "releases": "speed",
}


@dataclass(frozen=True)
class Measurement:
    what: str
    measured: str
