"""Many runs: studies, sweeps, failure rates and their statistics."""

from kbbbc_core.analysis.outcome import Outcome
from kbbbc_core.rivals.cost import estimate_search_seconds, estimate_seconds
from kbbbc_core.studies.comparison.pairs import rank_sum_tests
from kbbbc_core.studies.comparison.report import Comparison
from kbbbc_core.studies.parallel import run_trials
from kbbbc_core.studies.racing import run_race
from kbbbc_core.studies.repeat import Repeat
from kbbbc_core.studies.study import run_study
from kbbbc_core.studies.summary import (
    paper_margins,
    peak_ratios,
    published_cec2013,
    summarise,
)
from kbbbc_core.studies.sweeps.failures import FailureRate, FailureStudy
from kbbbc_core.studies.sweeps.session import TuningSession
from kbbbc_core.studies.sweeps.sweep import FACTORS, Cell, Recommendation, Sweep, runs_table
from kbbbc_core.studies.sweeps.workbench import Aim, Row, Workbench
from kbbbc_core.studies.table import read_study
from kbbbc_core.studies.trials import Trial, run_trial

__all__ = [
    "FACTORS",
    "Aim",
    "Cell",
    "Comparison",
    "FailureRate",
    "FailureStudy",
    "Outcome",
    "Recommendation",
    "Repeat",
    "Row",
    "Sweep",
    "Trial",
    "TuningSession",
    "Workbench",
    "estimate_search_seconds",
    "estimate_seconds",
    "paper_margins",
    "peak_ratios",
    "published_cec2013",
    "rank_sum_tests",
    "read_study",
    "run_race",
    "run_study",
    "run_trial",
    "run_trials",
    "runs_table",
    "summarise",
]
