"""Families of instances on which the local-ratio algorithms come near their bounds.

Each is a generator for `mwfs run`, with λ, μ and a size. A request's id names its role:

- the *winners* are feasible together, and weigh most;
- the variant takes one *hub* or *decoy* instead, and the decoys take the LP's partial demand x;
- the LP's rows of the *guards* keep x away from other requests;
- *padding* of tiny weight removes ties from the smallest-last ordering.

docs/bounds.md has the proofs.
"""

from experiments.instances.constructions.any_channels import bundles
from experiments.instances.constructions.many_levels import levels
from experiments.instances.constructions.one_channel import tournament
from experiments.instances.constructions.ordering import star
from experiments.instances.constructions.two_channels import ring

__all__ = ["bundles", "levels", "ring", "star", "tournament"]
