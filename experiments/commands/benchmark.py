"""`mwfs benchmark`: speed, memory and quality, each with its method."""

from pathlib import Path

from experiments.benchmarks import TOPICS
from experiments.commands import Parser


def main(argv: list[str]) -> int:
    parser = Parser(
        "benchmark",
        "Measure speed, memory and quality, and print each figure with its method.\n"
        "All topics take about an hour, and need an otherwise idle machine.",
        "mwfs benchmark scale improved",
    )
    parser.add_argument("topics", nargs="*", metavar="TOPIC", help=f"of {', '.join(TOPICS)}")
    parser.add_argument("--quick", action="store_true", help="a trial, whose figures mean nothing")
    parser.add_argument(
        "--page", type=Path, metavar="FILE", help="also rewrite these topics in a Markdown page"
    )
    parser.add_argument(
        "--against",
        action="append",
        default=[],
        metavar="COMMIT",
        help="for `releases`, a git commit to compare with (repeatable; default: each release)",
    )
    options = parser.read(argv)
    if options.against and options.topics and "releases" not in options.topics:
        parser.error("--against is for the topic `releases`")
    for topic in options.topics:
        if topic not in TOPICS:
            parser.error(f"there is no topic {topic!r}. Choose from {', '.join(TOPICS)}")

    from experiments.benchmarks import page

    for topic in options.topics or TOPICS:
        section = page.measured(topic, options.quick, options.against)
        if options.page:
            page.update(options.page, section)
    return 0
