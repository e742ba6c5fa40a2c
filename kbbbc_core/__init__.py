"""Multimodal optimisation with the k-Cluster Big Bang-Big Crunch algorithm.

The method is that of Yenin, Sayin, Arar, Atalay and Stroppa (arXiv 2401.06153). Equation and
algorithm numbers in this package are that paper's.
"""

from kbbbc_core.algorithm import Generation, Run, Settings
from kbbbc_core.analysis import Result, identify, quantify
from kbbbc_core.api import find_optima, iterate, optimize
from kbbbc_core.errors import InputError
from kbbbc_core.problems import BENCHMARKS, CEC2013, Problem, get_problem
from kbbbc_core.search import SearchResult
from kbbbc_core.sources import VERSION
from kbbbc_core.tuning import Tuning, tune

__version__ = VERSION

__all__ = [
    "BENCHMARKS",
    "CEC2013",
    "Generation",
    "InputError",
    "Problem",
    "Result",
    "Run",
    "SearchResult",
    "Settings",
    "Tuning",
    "find_optima",
    "get_problem",
    "identify",
    "iterate",
    "optimize",
    "quantify",
    "tune",
]
