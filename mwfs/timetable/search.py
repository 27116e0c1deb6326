from mwfs.local_search.search import *  # noqa: F403
from mwfs.local_search.search import _steps  # noqa: F401
