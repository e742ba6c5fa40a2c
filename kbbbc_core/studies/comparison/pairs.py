"""Test pairs of algorithms, problem by problem."""

from __future__ import annotations

from itertools import combinations

from kbbbc_core.errors import InputError, one_of, quoted
from kbbbc_core.lazy import pd
from kbbbc_core.studies.comparison.measures import (
    Measure,
    checked_runs,
    measure_named,
    merit,
    scored,
)
from kbbbc_core.studies.comparison.statistics import SIGNIFICANCE, holm, rank_sum
from kbbbc_core.studies.summary import peak_shares, with_success


def rank_sum_tests(
    runs: pd.DataFrame,
    accuracy: float = 1e-4,
    *,
    metric: str | None = None,
    control: str | None = None,
    maximize: bool | None = None,
) -> pd.DataFrame:
    """Compare each pair of algorithms on each problem by Wilcoxon's two-sided rank-sum test.

    With a `metric`, a failed run counts as the worst, and runs that lack the measure are left out.
    The errors are taken per detected optimum, and a run that detects fewer optima counts as worse,
    whatever its error. Small samples get an exact p, also with ties.

    Args:
        runs, accuracy: As for `peak_ratios`.
        metric: "found", "success", "peak_ratio", "a_src", "a_obj", "quantified_success",
            "evaluations", "seconds", or any column of numbers. By default, the peaks found on
            CEC'2013 and success elsewhere.
        control: Test only the others against this algorithm, which is then always `second`.
        maximize: Whether more is better. Only a column of your own needs it.

    Returns:
        Rows of `problem`, `first`, `second`, `p`, `better`, `p_holm`, `better_holm` and `a12`.
        `better` is empty unless p is below 0.05. `p_holm` and `better_holm` are the same after
        Holm's correction for all the rows. `a12` is Vargha and Delaney's effect size: the chance
        that a run of `first` is better than one of `second`, with a tie as half.

    Raises:
        InputError: The metric or the control is unknown, or no run has the measure.
    """
    if metric is not None:
        runs = checked_runs(runs)
        measure = measure_named(runs, metric, maximize)
        scores = required_scores(runs, measure, accuracy)
        return pair_tests(scores.assign(merit=merit(scores, measure.maximize)), control)
    if maximize is not None:
        raise InputError("maximize needs a metric")
    local = with_success(runs).dropna(subset="success").rename(columns={"success": "share"})
    peaks = peak_shares(runs, accuracy)
    scores = pd.concat([local[peaks.columns], peaks]).rename(columns={"share": "merit"})
    return pair_tests(scores, control, exact_ties=False)  # which keeps the released p-values


def required_scores(runs: pd.DataFrame, measure: Measure, accuracy: float) -> pd.DataFrame:
    scores = scored(runs, measure, accuracy)
    if scores.empty:
        cause = {
            "found": ". It needs known optima, and the files of release 0.2 do not record it",
            "peak_ratio": ", which only CEC'2013's problems have",
            **dict.fromkeys(["success", "a_src", "a_obj"], ", which needs known optima"),
        }
        raise InputError(f"no run has {quoted(measure.name)}{cause.get(measure.name, '')}")
    return scores


def pair_tests(scores: pd.DataFrame, control: str | None, exact_ties: bool = True) -> pd.DataFrame:
    """`scores` has a row a run, with its `problem`, `algorithm` and `merit`."""
    if control is not None:
        if scores.empty:
            raise InputError("no run has a score")
        one_of("control", control, scores["algorithm"].unique())
    rows = []
    for problem, of_problem in scores.groupby("problem", sort=False):
        groups = of_problem.groupby("algorithm", sort=False)["merit"]
        samples = {name: sample.to_numpy(float) for name, sample in groups}
        pairs = [(name, control) for name in samples if name != control and control in samples]
        for first, second in combinations(samples, 2) if control is None else pairs:
            p, a12 = rank_sum(samples[first], samples[second], exact_ties)
            rows.append((problem, first, second, p, a12))
    tests = pd.DataFrame(rows, columns=["problem", "first", "second", "p", "a12"])
    a12, p_holm = tests.pop("a12"), holm(tests["p"].to_numpy(float))
    ahead = tests["first"].where(a12 > 0.5, tests["second"])
    return tests.assign(
        better=ahead.where(tests["p"] < SIGNIFICANCE, ""),
        p_holm=p_holm,
        better_holm=ahead.where(p_holm < SIGNIFICANCE, ""),
        a12=a12,
    )
