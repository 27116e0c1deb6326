"""Tables, figures and the page of a study. They read stored results and never solve."""

from experiments.reports.folder.study_files import publish
from experiments.reports.tables.terminal import print_summary

__all__ = ["print_summary", "publish"]
