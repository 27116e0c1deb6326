from mwfs.local_search.algorithms import *  # noqa: F403
