from mwfs.compiled.random_numbers import *  # noqa: F403
