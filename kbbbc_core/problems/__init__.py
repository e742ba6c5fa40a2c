"""Problems to optimise: the paper's benchmarks, and users' own functions."""

from kbbbc_core.problems.benchmarks import BENCHMARKS, key
from kbbbc_core.problems.lookup import Objective, as_problem, get_problem
from kbbbc_core.problems.optima import TrueOptima
from kbbbc_core.problems.problem import Problem

__all__ = ["BENCHMARKS", "Objective", "Problem", "TrueOptima", "as_problem", "get_problem", "key"]
