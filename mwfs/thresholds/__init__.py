"""Local ratio at many thresholds of demand. This is ours, not the paper's (docs/bounds.md)."""
