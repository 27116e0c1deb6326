"""One module for each subcommand, with `main(argv) -> exit code`. Heavy imports go inside it."""

import argparse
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

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"mwfs: {message} (see `{self.prog} --help`)\n")
