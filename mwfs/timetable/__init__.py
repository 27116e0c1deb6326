"""A schedule in exact time that requests enter and leave, while nothing else in it moves."""

from mwfs.timetable.timetable import Timetable

__all__ = ["Timetable"]
