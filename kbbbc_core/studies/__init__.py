"""Many runs: studies, sweeps, failure rates and their statistics."""

from typing import TYPE_CHECKING

import lazy_loader

from kbbbc_core.analysis.outcome import Outcome
from kbbbc_core.rivals.cost import estimate_search_seconds, estimate_seconds
from kbbbc_core.studies.parallel import run_trials
from kbbbc_core.studies.sweeps.sweep import FACTORS, Cell, Recommendation, Sweep, runs_table
from kbbbc_core.studies.sweeps.workbench import Aim, Row, Workbench
from kbbbc_core.studies.trials import Trial, run_trial

# These are many modules, which the app's first page does not need.
if TYPE_CHECKING:
    from kbbbc_core.studies.comparison.pairs import rank_sum_tests
    from kbbbc_core.studies.comparison.report import Comparison
    from kbbbc_core.studies.racing import run_race
    from kbbbc_core.studies.repeat import Repeat
    from kbbbc_core.studies.study import run_study
    from kbbbc_core.studies.summary import paper_margins, peak_ratios, published_cec2013, summarise
    from kbbbc_core.studies.sweeps.failures import FailureRate, FailureStudy
    from kbbbc_core.studies.sweeps.session import TuningSession
    from kbbbc_core.studies.table import read_study
else:
    __getattr__, _, _ = lazy_loader.attach(
        __name__,
        submod_attrs={
            "comparison.pairs": ["rank_sum_tests"],
            "comparison.report": ["Comparison"],
            "racing": ["run_race"],
            "repeat": ["Repeat"],
            "study": ["run_study"],
            "summary": ["paper_margins", "peak_ratios", "published_cec2013", "summarise"],
            "sweeps.failures": ["FailureRate", "FailureStudy"],
            "sweeps.session": ["TuningSession"],
            "table": ["read_study"],
        },
    )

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


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
