"""Runs and tables, in and out."""

from kbbbc_core.analysis.base import optima_table
from kbbbc_core.files.memory import memory_limit
from kbbbc_core.files.population import AmbiguousFile, Population, Table, read_files, read_table
from kbbbc_core.files.recipes import command_line, python_lines
from kbbbc_core.files.saved_run import SavedRun
from kbbbc_core.files.tables import population_table, to_csv
from kbbbc_core.shell import shell_command

__all__ = [
    "AmbiguousFile",
    "Population",
    "SavedRun",
    "Table",
    "command_line",
    "memory_limit",
    "optima_table",
    "population_table",
    "python_lines",
    "read_files",
    "read_table",
    "shell_command",
    "to_csv",
]
