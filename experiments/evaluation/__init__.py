"""The published study: `python -m experiments.evaluation` runs the presets and writes reports/."""
