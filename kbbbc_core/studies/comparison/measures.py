"""What runs can be compared by, and how each measure orders them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from kbbbc_core.analysis.accuracy import TOLERANCE
from kbbbc_core.analysis.outcome import PEAK_COLUMNS
from kbbbc_core.errors import InputError, one_of, quoted, true_or_false
from kbbbc_core.lazy import pd
from kbbbc_core.studies.summary import in_order, peak_shares
from kbbbc_core.studies.table import COLUMNS, KEY

CELL = ["problem", "algorithm"]


@dataclass(frozen=True)
class Measure:
    """A failed run scores 0 in a share. An error is a sum over the optima that were detected."""

    name: str
    title: str
    meaning: str
    maximize: bool
    kind: Literal["share", "error", "other"] = "other"


# fmt: off
MEASURES = {measure.name: measure for measure in (
    Measure("found", "Optima found", f"the share of the optima that have a returned point within "
            f"{100 * TOLERANCE:g} % of the box", True, "share"),
    Measure("peak_ratio", "Peak ratio", "the share of the global optima that a run has, by "
            "CEC'2013's count", True, "share"),
    Measure("success", "Success", "the share of the optima that have a returned point in their "
            "valley", True, "share"),
    Measure("a_src", "Error in x", "the mean distance from a detected optimum to its point, which "
            "is a_src over the number detected", False, "error"),
    Measure("a_obj", "Error in f", "the mean error in the value of a detected optimum, which is "
            "a_obj over the number detected", False, "error"),
    Measure("quantified_success", "Optima counted", "the run's own estimate as a share of m, which "
            "is not checked against the true optima", True, "share"),
    Measure("evaluations", "Evaluations", "the calls of the function, whatever they found", False),
    Measure("seconds", "Seconds", "the processor time of a run, whatever it found", False),
)}
# fmt: on
_COUNTS = ("detected", "quantified", *PEAK_COLUMNS.values())


def measure_named(runs: pd.DataFrame, metric: str, maximize: bool | None) -> Measure:
    """One of `MEASURES`, or a column of numbers. Only the caller knows a new column's direction."""
    own = [name for name in runs.select_dtypes(["number", "bool"]) if isinstance(name, str)]
    if not isinstance(metric, str) or metric not in own:
        one_of("metric", metric, MEASURES)
    measure = MEASURES.get(metric, Measure(metric, metric, "a column of the runs", True))
    if maximize is not None:
        return replace(measure, maximize=true_or_false("maximize", maximize))
    if metric not in (*MEASURES, *_COUNTS):
        raise InputError(f"say whether more of {quoted(metric)} is better, with maximize=")
    return measure


def checked_runs(runs: pd.DataFrame) -> pd.DataFrame:
    """A study's runs, or those of several that can be set side by side, with every column."""
    if not isinstance(runs, pd.DataFrame) or not {*KEY, "m"} <= set(runs):
        raise InputError("runs must be a table from run_study or read_study")
    runs = runs.reset_index(drop=True).assign(**dict.fromkeys(set(COLUMNS) - set(runs), np.nan))
    for problem, algorithm, seed in runs.loc[runs.duplicated(KEY), KEY].head(1).to_numpy():
        raise InputError(
            f"seed {seed} of {quoted(algorithm)} on {quoted(problem)} is there twice. To compare "
            "two versions of an algorithm, give them different names and study each once"
        )
    for name, column in (("problem", "m"), ("algorithm", "definition")):
        kinds = runs.groupby(name)[column].nunique()
        if (kinds > 1).any():
            raise InputError(f"the runs of {quoted(kinds.idxmax())} differ in their {column}")
    return in_order(runs)


def scored(runs: pd.DataFrame, measure: Measure, accuracy: float) -> pd.DataFrame:
    """A row for each run that has the measure, with its `value` and its `tier`.

    A run of a higher tier is better, whatever its value. For an error the tier is the share of the
    optima detected, or else a run would gain by dropping its least precise optima. A failed run is
    the worst, or else an algorithm would gain by failing where it does badly.
    """
    failed = runs["error"].notna() & (runs["error"] != "")
    success = (runs["detected"] / runs["m"]).clip(upper=1)
    derived = {
        "success": success,
        "quantified_success": (runs["quantified"] / runs["m"]).clip(upper=1),
        "peak_ratio": peak_shares(runs, accuracy)["share"].reindex(runs.index),
    }
    value = derived[measure.name] if measure.name in derived else runs[measure.name].astype(float)
    tier = pd.Series(1.0, runs.index).where(value.notna())
    if measure.kind == "error":
        value, tier = value / runs["detected"], success.where(value.notna() | (success == 0))
    # A failure counts only where the run would have had a value, had it ended.
    has_value, cells = tier.notna() & ~failed, [runs[name] for name in CELL]
    counts = has_value.groupby(cells).transform("any") | (
        failed.groupby(cells).transform("all") & has_value.groupby(runs["problem"]).transform("any")
    )
    is_share = measure.kind == "share"
    table = runs[[*CELL, "evaluations"]].assign(
        value=value.mask(failed, 0 if is_share else np.nan),
        tier=tier.mask(failed, float(is_share)),
        failed=failed,
    )
    return table[has_value | (failed & counts)]


def merit(table: pd.DataFrame, maximize: bool) -> pd.Series:
    """One number a row that orders them by `tier` and then by `value`. More is better."""
    signed = (table["value"] if maximize else -table["value"]).fillna(-np.inf)
    return table["tier"].rank(method="dense") * (len(table) + 1) + signed.rank(method="dense")
