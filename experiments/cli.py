"""The `mwfs` command. Each subcommand's imports wait until it is chosen, so help is instant."""

import importlib
import sys

from experiments.commands import completion
from experiments.commands.streams import make_streams_safe
from experiments.execution.notices import show_notices
from experiments.plugins.clashes import name_clash

COMMANDS = {
    "run": "generate instances, solve, compare and write tables (Hydra)",
    "solve": "solve one instance with one algorithm",
    "check": "check a whole study again, or a solution file against an instance",
    "pack": "write a study as an artifact that a referee can check",
    "generate": "write the instance that `run` would draw",
    "export": "write the slot MILP as .lp or .mps",
    "report": "rebuild tables, figures and the page from stored results",
    "verify": "print the claims ledger of a study",
    "extract": "turn a row of a study back into its instance and solution files",
    "hunt": "search for an algorithm's worst instance (Hydra)",
    "explain": "show why an algorithm chose what it did, beside the optimum",
    "benchmark": "measure speed and quality, beside other solvers",
}
_USE_CONF = ("run", "generate", "hunt", "benchmark", "check", "pack")

USAGE = """\
usage: mwfs COMMAND [options]

Exact-versus-approximate experiments on the Maximum-Weighted Feasible Set problem.

commands:
{commands}

example:
  mwfs run -m requests=20,40 channels=1,2,4 seeds=10 output=out

`mwfs COMMAND --help` describes one command, and `mwfs --version` prints the version.
Exit codes: 0 success; 1 a violated claim, an invalid schedule or a failed run; 2 bad input;
130 interrupted.
""".format(commands="\n".join(f"  {name:<11}{summary}" for name, summary in COMMANDS.items()))


def main(argv: list[str] | None = None) -> int:
    """Run the command that `argv` names, and return its exit code."""
    make_streams_safe()
    try:
        try:
            return _dispatch(*((sys.argv[1:] if argv is None else argv) or ["--help"]))
        finally:
            sys.stdout.flush()
    except KeyboardInterrupt:
        return _fail("interrupted", 130)
    except MemoryError:
        return _fail("out of memory: this needs more than the machine or its limit allows", 1)
    except OSError as error:
        return _fail(str(error), 1)


def _dispatch(name: str, *arguments: str) -> int:
    if name in ("-h", "--help", "help"):
        print(USAGE, end="")
        return 0
    if name == "--version":
        from importlib.metadata import version

        print(f"mwfs {version('mwfs')}")
        return 0
    if name in completion.FLAGS:
        return completion.complete([name, *arguments], COMMANDS)
    if name not in COMMANDS:
        return _fail(f"{name!r} is not a command. Choose from {', '.join(COMMANDS)}", 2)
    if clash := name_clash("mwfs", "baselines", *["conf"] * (name in _USE_CONF)):
        return _fail(clash, 2)
    show_notices()
    try:
        return importlib.import_module(f"experiments.commands.{name}").main(list(arguments))
    except Exception as error:
        from mwfs import InputError, InvalidSchedule

        if isinstance(error, InputError):
            return _fail(str(error), 2)
        if isinstance(error, InvalidSchedule):
            return _fail(f"invalid schedule: {error}", 1)
        raise


def _fail(message: str, code: int) -> int:
    print(f"mwfs: {message}", file=sys.stderr)
    return code
