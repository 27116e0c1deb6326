"""`mwfs generate`: the instance that `mwfs run` would draw."""

import logging
import sys

from experiments.commands import Parser


def main(argv: list[str]) -> int:
    parser = Parser(
        "generate",
        "Write the instance that `mwfs run` would draw for these keys and this seed (default 0).\n"
        "Without output=FILE it goes to standard output. `mwfs run --help` lists the keys.",
        "mwfs generate requests=20 channels=3 demands=light seed=4 output=instance.json",
    )
    parser.add_argument("keys", nargs="*", metavar="KEY=VALUE", help="as for `mwfs run`")
    # Flags other than --help are Hydra's.
    parser.parse_known_args(argv)

    from experiments.configs.composing import compose_jobs
    from experiments.configs.run import RunConfig
    from experiments.sweep.jobs import source_of
    from mwfs import InputError, formats

    config, *others = compose_jobs("run", argv, RunConfig).jobs
    if others:
        raise InputError(f"generate writes one instance, but these keys give {len(others) + 1}")
    if config.seed is None and any(key.startswith("seeds=") for key in argv):
        logging.getLogger("mwfs").warning("generate ignores seeds=: this is seed=0")
    source, _, _ = source_of(config)
    instance = source.instance(config.seed or 0)
    if config.output is None:
        sys.stdout.write(formats.instance_to_json(instance))
    else:
        formats.write_instance(instance, config.output)
        logging.getLogger("mwfs").info(f"wrote {config.output}: {len(instance):,} requests")
    return 0
