"""Local searches that select and schedule together, and so mix light and heavy requests."""

from mwfs.local_search.search import Fit, fit, improve

__all__ = ["Fit", "fit", "improve"]
