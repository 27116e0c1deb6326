"""The files of a report's folder."""
