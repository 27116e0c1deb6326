"""The claims ledger: every statement of the paper, checked on every instance (docs/claims.md).

`audit` turns an instance and its solutions into findings, in a worker and without pandas. `tally`,
`printing` and `violations` turn a study's findings into the ledger.
"""

from experiments.claims.audit import audit_instance, audit_solution
from experiments.claims.evidence import Evidence
from experiments.claims.finding import Audit, Claim, Finding, Optimum, Verdict
from experiments.claims.printing import print_ledger
from experiments.claims.statements import claims_of
from experiments.claims.tally import ledger
from experiments.claims.violations import Violation, save_violations

__all__ = [
    "Audit",
    "Claim",
    "Evidence",
    "Finding",
    "Optimum",
    "Verdict",
    "Violation",
    "audit_instance",
    "audit_solution",
    "claims_of",
    "ledger",
    "print_ledger",
    "save_violations",
]
