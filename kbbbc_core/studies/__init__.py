"""Many runs: sweeps, failure rates and their statistics."""

from kbbbc_core.studies.cost import estimate_seconds
from kbbbc_core.studies.sweep import FACTORS, Cell, Recommendation, Sweep, runs_table
from kbbbc_core.studies.trials import Outcome, run_trial

__all__ = [
    "FACTORS",
    "Cell",
    "Outcome",
    "Recommendation",
    "Sweep",
    "estimate_seconds",
    "run_trial",
    "runs_table",
]
