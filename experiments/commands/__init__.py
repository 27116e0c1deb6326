"""One module for each subcommand, with `main(argv) -> exit code`. Heavy imports go inside it."""

import argparse
import difflib
import re
import shlex
from typing import NoReturn


class Parser(argparse.ArgumentParser):
    def __init__(self, command: str, description: str, example: str) -> None:
        super().__init__(
            prog=f"mwfs {command}",
            description=description,
            epilog=f"example:\n  {example}",
            formatter_class=argparse.RawDescriptionHelpFormatter,
            # An abbreviation that works today would break when an option is added.
            allow_abbrev=False,
        )

    def read(self, argv: list[str]) -> argparse.Namespace:
        """As `parse_args`, but a misspelt option, or a key of `mwfs run`, is shown put right."""
        options, unknown = self.parse_known_intermixed_args(argv)
        if unknown:
            name, _, value = unknown[0].partition("=")
            flags = {flag.lstrip("-"): flag for flag in self._option_string_actions}
            close = difflib.get_close_matches(name.lstrip("-"), flags, n=1, cutoff=0.8)
            advice = ""
            if close and re.match(r"-|\w+=", unknown[0]):
                advice = f". Did you mean {shlex.join(filter(None, [flags[close[0]], value]))}?"
            self.error(f"unrecognized arguments: {shlex.join(unknown)}{advice}")
        return options

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"mwfs: {message} (see `{self.prog} --help`)\n")
