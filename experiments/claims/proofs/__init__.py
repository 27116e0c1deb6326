"""The steps of the proofs, checked on the trace of a run."""
