"""Algorithms that work on an explicit timetable, and so mix light and heavy requests."""

from mwfs.timetable.search import Fit, fit, improve

__all__ = ["Fit", "fit", "improve"]
