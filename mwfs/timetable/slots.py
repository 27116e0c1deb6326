from mwfs.local_search.slots import *  # noqa: F403
