"""Runs and tables, in and out."""

from kbbbc_core.files.recipes import command_line, python_lines
from kbbbc_core.files.saved_run import SavedRun
from kbbbc_core.files.tables import optima_table, population_table, to_csv

__all__ = [
    "SavedRun",
    "command_line",
    "optima_table",
    "population_table",
    "python_lines",
    "to_csv",
]
