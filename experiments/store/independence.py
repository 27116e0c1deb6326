"""Which instances count as one independent network in intervals and tests.

Two instances are not independent if one seed drew both from the built-in families, if they differ
only in λ, ordering or orientation, or if they share a seed, their links, and their demands or
weights. A file's seed is 0.
"""

import hashlib
from collections.abc import Hashable, Iterable, Mapping

import numpy as np

from mwfs import Instance
from mwfs.arrays import Array


def content_hashes(instance: Instance) -> list[str]:
    """Of the links with all of the traffic, and then with each part of it that is not constant."""
    if instance.geometry:
        links = [instance.geometry.positions[instance.endpoints] + 0.0]
    else:
        links = [instance.conflicts.indptr, instance.conflicts.indices, instance.conflicts.primary]
    traffic = [instance.demands, instance.weights]
    varied = [part for part in traffic if len(part) and part.min() < part.max()]
    return [_hash([*links, *parts]) for parts in (traffic, *([part] for part in varied))]


def _hash(arrays: Iterable[Array]) -> str:
    digest = hashlib.blake2b(digest_size=8)
    for array in arrays:
        digest.update(np.asarray(array, float).tobytes() + b"|")
    return digest.hexdigest()


def network_ids(shared: Mapping[str, Iterable[Hashable]]) -> dict[str, str]:
    """By instance, the least digest among those that what they share joins to it."""
    parent = {digest: digest for digest in shared}

    def root(digest: str) -> str:
        while parent[digest] != digest:
            parent[digest] = parent[parent[digest]]
            digest = parent[digest]
        return digest

    first_with: dict[Hashable, str] = {}
    for digest, features in shared.items():
        for feature in features:
            least, other = sorted((root(digest), root(first_with.setdefault(feature, digest))))
            parent[other] = least
    return {digest: root(digest) for digest in shared}
