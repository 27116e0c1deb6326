"""A few maximal cliques that between them hold every pair that must be kept apart."""

import numpy as np
from scipy import sparse

from mwfs.arrays import Array
from mwfs.compiled import kernel
from mwfs.settings import Deadline

_WORK_BETWEEN_CLOCKS = 20_000_000


def clique_cover(
    indptr: Array, indices: Array, wanted: Array, most_members: int, deadline: Deadline
) -> sparse.csr_array | None:
    """A row for each clique, and a column for each request. `wanted` flags entries of the graph.

    None if the deadline passes, or if the cliques have more than `most_members` in all.
    """
    n, request, count = len(indptr) - 1, 0, 0
    indptr, indices, uncovered = indptr.copy(), indices.copy(), wanted.copy()
    sizes, members = [np.zeros(1, np.int64)], [np.empty(0, np.int32)]
    while request < n:
        request, more_sizes, more_members = _cover(indptr, indices, uncovered, request)
        sizes.append(more_sizes)
        members.append(more_members)
        count += len(more_members)
        if count > most_members or deadline.passed:
            return None
    starts = np.concatenate(sizes).cumsum(dtype=np.int32)
    entries = (np.ones(count, np.int32), np.concatenate(members), starts)
    return sparse.csr_array(entries, shape=(len(starts) - 1, n))


@kernel
def _cover(indptr: Array, indices: Array, uncovered: Array, a: int) -> tuple[int, Array, Array]:
    """Grow cliques from request a on, always by the candidate that covers the most new pairs.

    Returns the request to go on from, and the sizes and members of the cliques.
    """
    n = len(indptr) - 1
    sizes, members = np.empty(n + 1, np.int64), np.empty(2 * n, np.int32)
    # For each request: how many members it is adjacent to, and by how many uncovered pairs.
    links, news = np.zeros(n, np.int64), np.zeros(n, np.int64)
    count = end = work = 0
    while a < n and end <= n and work < _WORK_BETWEEN_CLOCKS:
        if not uncovered[indptr[a] : indptr[a + 1]].any():
            a += 1
            continue
        first, joining = end, a
        while joining >= 0:
            members[end], end = joining, end + 1
            for entry in range(indptr[joining], indptr[joining + 1]):
                links[indices[entry]] += 1
                news[indices[entry]] += uncovered[entry]
            joining = -1
            for entry in range(indptr[a], indptr[a + 1]):
                b = indices[entry]
                if links[b] == end - first and (joining < 0 or news[b] > news[joining]):
                    joining = b
        for i in range(first, end):
            links[members[i]] = -1
        for i in range(first, end):
            work += indptr[members[i] + 1] - indptr[members[i]] + indptr[a + 1] - indptr[a]
            for entry in range(indptr[members[i]], indptr[members[i] + 1]):
                b = indices[entry]
                if links[b] < 0:
                    uncovered[entry] = False
                else:
                    links[b] = news[b] = 0
        for i in range(first, end):
            links[members[i]] = news[members[i]] = 0
        sizes[count], count = end - first, count + 1
    return a, sizes[:count].copy(), members[:end].copy()
