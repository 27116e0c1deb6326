from mwfs.local_search.layout import *  # noqa: F403
