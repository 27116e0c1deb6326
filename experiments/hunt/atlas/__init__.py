"""The tightness atlas, which `python -m experiments.hunt.atlas` writes."""
