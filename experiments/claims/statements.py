"""Every claim by name, in the ledger's order: the paper's, then ours, then users'."""

from collections.abc import Iterable

import mwfs
from experiments.claims.finding import Claim
from experiments.claims.proofs.thresholds import THRESHOLD_STEPS
from experiments.claims.proofs.variants import VARIANT_STEPS
from experiments.claims.section_6 import MIDPOINT
from mwfs import Algorithm
from mwfs.guarantee import Guarantee, Origin
from mwfs.paper.bounds import MU_BOUNDS

VARIANTS = (
    mwfs.light_ordering,
    mwfs.light_orientation,
    mwfs.heavy_ordering,
    mwfs.heavy_orientation,
    mwfs.general_ordering,
    mwfs.general_orientation,
)
THRESHOLD_ALGORITHMS = (mwfs.threshold_ordering, mwfs.threshold_orientation)
# The algorithms whose runs can be replayed, each with the steps of its proof.
PROOF_STEPS = {each.name: VARIANT_STEPS.get(each.name, ()) for each in VARIANTS} | {
    each.name: tuple(THRESHOLD_STEPS) for each in THRESHOLD_ALGORITHMS
}

_LOAD = "a's own demand in B plus Σ ρ(a, b) d(b) over its {} in B is at most μ_λ χ*(B)"
_COUNT = "for compatible C, |C ∩ {{a}}| + Σ ρ(a, b) over a's {} in C is at most μ_λ"
_SECTION_2 = {
    "theorem_2_1": _LOAD.format("earlier neighbours, or in-neighbours,"),
    "theorem_2_1_ordering": _LOAD.format("earlier neighbours") + ", for μ the BLIN",
    "theorem_2_1_orientation": _LOAD.format("in-neighbours") + ", for μ the ILIN",
    "lemma_2_2": _COUNT.format("earlier neighbours, or in-neighbours,"),
    "lemma_2_2_ordering": _COUNT.format("earlier neighbours") + ", for μ the BLIN",
    "lemma_2_2_orientation": _COUNT.format("in-neighbours") + ", for μ the ILIN",
    "scheduler_length": "the greedy schedule in an ordering is no longer than its inductivity Δ",
    "smallest_last": "the smallest-last ordering (repaired rule) has the least inductivity, Δ*",
    "inequality_1": "Δ* is at most twice the largest d(a) + Σ ρ(a, b) d(b) over in-neighbours",
    "scheduler_approximation": "the greedy schedule in smallest-last order is no longer than "
    "min{α* + 2(1 − 1/λ), 2(β* + 2(1 − 1/λ))} χ*",
}
# The steps of each theorem's proof, which follow it in the ledger.
_STEPS = {
    "theorem_3_1": {
        "claim_3_2": "light_ordering and light_orientation: w̄(S) ≤ w(F)",
        "claim_3_3": "light_ordering: w(O) ≤ 2μ_λ w̄(S), for μ the BLIN",
    },
    "theorem_3_4": {
        "claim_3_5": "light_orientation: Σ w(a) x(a) / d(a) ≤ 2 w̄(S)",
        "claim_3_6": "light_orientation: w(O) ≤ 2μ_λ Σ w(a) x(a) / d(a), for μ the ILIN",
    },
    "theorem_4_1": {
        "claim_4_2": "heavy_ordering and heavy_orientation: w̄(S) ≤ w(F)",
        "claim_4_3": "heavy_ordering: w(O) ≤ 2μ_λ w̄(S), for μ the BLIN",
    },
    "theorem_4_4": {
        "claim_4_5": "heavy_orientation: Σ w(a) x(a) ≤ w̄(S)",
        "claim_4_6": "heavy_orientation: w(O) ≤ 4μ_λ Σ w(a) x(a), for μ the ILIN",
    },
}


def claims_of(algorithms: Iterable[Algorithm] = ()) -> list[Claim]:
    """All claims of the paper, ours, and these algorithms' own, each once, in ledger order."""
    built_in = _guarantees(VARIANTS)
    claims = _of_paper(_SECTION_2)
    for claim in built_in:
        if claim.name in _STEPS:
            claims += [claim, *_of_paper(_STEPS[claim.name])]
    claims += [claim for claim in built_in if claim.name.startswith("section_5")]
    claims += _of_paper({bound.claim: bound.statement for bound in MU_BOUNDS})
    claims += [*built_in, Claim(MIDPOINT.claim, MIDPOINT.statement, Origin.MWFS)]
    for algorithm in algorithms:
        claims += _guarantees([algorithm])
        if any(algorithm.name == each.name for each in THRESHOLD_ALGORITHMS):
            claims += [Claim(*step, Origin.MWFS) for step in THRESHOLD_STEPS.items()]
    by_name: dict[str, Claim] = {}
    for claim in claims:
        by_name.setdefault(claim.name, claim)
    return sorted(by_name.values(), key=lambda claim: list(Origin).index(claim.origin))


def concerns(algorithm: Algorithm, claim: str) -> bool:
    """Whether the claim is a guarantee of this algorithm, or a step in the proof of one."""
    own = [guarantee.claim for guarantee in algorithm.guarantees]
    return claim in (*own, *PROOF_STEPS.get(algorithm.name, ()))


def _of_paper(statements: dict[str, str]) -> list[Claim]:
    return [Claim(name, statement, Origin.PAPER) for name, statement in statements.items()]


def _guarantees(algorithms: Iterable[Algorithm]) -> list[Claim]:
    found: list[Guarantee] = [g for algorithm in algorithms for g in algorithm.guarantees]
    return [Claim(g.claim, g.statement, Origin(g.origin)) for g in found]
