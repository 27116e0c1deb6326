"""Every statement of the paper, as a pure check on one instance (docs/claims.md)."""

from experiments.claims.finding import Claim, Finding, SolutionFindings, Verdict
from experiments.claims.measured import MeasuredInstance
from experiments.claims.statements import claims_of
from experiments.claims.verification import verify_instance, verify_solution

__all__ = [
    "Claim",
    "Finding",
    "MeasuredInstance",
    "SolutionFindings",
    "Verdict",
    "claims_of",
    "verify_instance",
    "verify_solution",
]
