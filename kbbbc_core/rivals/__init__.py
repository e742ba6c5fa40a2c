"""k-BBBC and other niching methods behind one interface, and the race between them."""

from kbbbc_core.rivals.interface import Rival
from kbbbc_core.rivals.ours import operator_errors
from kbbbc_core.rivals.own import as_rival, load_algorithm
from kbbbc_core.rivals.race import Course, Entry, Standing, checkpoints
from kbbbc_core.rivals.registry import RIVALS

__all__ = [
    "RIVALS",
    "Course",
    "Entry",
    "Rival",
    "Standing",
    "as_rival",
    "checkpoints",
    "load_algorithm",
    "operator_errors",
]
