from .algorithm import Generation as Generation
from .algorithm import Run as Run
from .algorithm import Settings as Settings
from .algorithm import Variant as Variant
from .analysis import Result as Result
from .analysis import identify as identify
from .analysis import quantify as quantify
from .api import find_optima as find_optima
from .api import iterate as iterate
from .api import optimize as optimize
from .ask_tell import KBBBC as KBBBC
from .errors import InputError as InputError
from .problems import BENCHMARKS as BENCHMARKS
from .problems import CEC2013 as CEC2013
from .problems import Problem as Problem
from .problems import get_problem as get_problem
from .search import SearchResult as SearchResult
from .tuning import Tuning as Tuning
from .tuning import tune as tune

__version__: str
