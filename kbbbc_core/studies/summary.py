"""What a study's runs say, alone and beside the paper's figures."""

from __future__ import annotations

from functools import cache
from pathlib import Path

import numpy as np

from kbbbc_core.analysis.outcome import PEAK_COLUMNS
from kbbbc_core.errors import InputError, quoted
from kbbbc_core.lazy import pd
from kbbbc_core.problems import BENCHMARKS
from kbbbc_core.problems.builtin.cec2013 import RULES
from kbbbc_core.rivals import RIVALS

# Beyond these, a result counts as different from the paper's.
SUCCESS_MARGIN, ACCURACY_FACTOR = 0.05, 2
_MEASURES = ["detected", "success", "quantified_success", "a_src", "a_obj"]
_MEASURES += ["evaluations", "seconds", "found"]
_PUBLISHED = Path(__file__).parent / "published"
_PAPER_IDS = {problem.name: problem.paper_id for problem in BENCHMARKS}
_PAPER_M = {problem.name: problem.m for problem in BENCHMARKS}
_ROW = ["problem", "algorithm"]
_PAPER_GENERATIONS = 1000


@cache
def paper_results() -> pd.DataFrame:
    """The paper's tables of local optima: means of 25 runs, by problem and algorithm."""
    return pd.read_csv(_PUBLISHED / "local.csv", comment="#", index_col=_ROW)


@cache
def published_cec2013(measure: str = "peak_ratio") -> pd.DataFrame:
    """The paper's table at accuracy 1e-4: its own E-k-BBBC, then thirteen peers, by problem.

    Provisional: it may still change.
    """
    table = pd.read_csv(_PUBLISHED / "cec2013.csv", comment="#", index_col=["measure", "problem"])
    return table.loc[measure]


def paper_margins() -> tuple[float, float]:
    """The difference in success, and the factor in a_src, from which `summarise` says "differs".

    Provisional: it may still change.
    """
    return SUCCESS_MARGIN, ACCURACY_FACTOR


def with_success(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs outside CEC'2013, with their shares of m."""
    local = in_order(runs[~runs["problem"].isin(RULES)])
    return local.assign(
        found=local.get("found", np.nan),
        success=(local["detected"] / local["m"]).clip(upper=1),
        quantified_success=(local["quantified"] / local["m"]).clip(upper=1),
    )


def summarise(runs: pd.DataFrame) -> pd.DataFrame:
    """Sum up a study's runs outside CEC'2013, beside the paper's figures.

    Args:
        runs: From `run_study` or `read_study`.

    Returns:
        A row for each problem and algorithm, with each measure's mean, its standard deviation
        (`_sd`) and the paper's figure (`paper_`). `success_differs` and `a_src_differs` are 1 where
        ours is better, -1 where it is worse, and otherwise 0.
    """
    local = with_success(runs)
    # A resumed file of release 0.2 has `found` for its new runs alone, whose mean would pass for
    # that of all its runs.
    lacks_found = local["found"].isna() & local["detected"].notna()
    is_partial = local.assign(lacks=lacks_found).groupby(_ROW)["lacks"].transform("any")
    local = local.assign(found=local["found"].mask(is_partial))
    groups = local.assign(failed=local["error"] != "").groupby(_ROW, sort=False)
    counts = groups.agg(
        runs=("seed", "size"),
        failed=("failed", "sum"),
        m=("m", "first"),
        generations=("generations", "first"),
    )
    table = pd.concat(
        [counts, groups[_MEASURES].mean(), groups[_MEASURES].std().add_suffix("_sd")], axis=1
    ).reset_index()
    as_in_paper = (table["m"] == table["problem"].map(_PAPER_M)) & (
        table["generations"] == _PAPER_GENERATIONS
    )
    ids = table["problem"].map(_PAPER_IDS).where(as_in_paper)
    paper = paper_results().reindex(list(zip(ids, table["algorithm"], strict=True)))
    table = table.join(paper.reset_index(drop=True).add_prefix("paper_"))
    gain, ratio = table["success"] - table["paper_success"], table["a_src"] / table["paper_a_src"]
    return table.assign(
        success_differs=1 * (gain > SUCCESS_MARGIN) - (gain < -SUCCESS_MARGIN),
        a_src_differs=1 * (ratio < 1 / ACCURACY_FACTOR) - (ratio > ACCURACY_FACTOR),
    )


def peak_ratios(runs: pd.DataFrame, accuracy: float = 1e-4) -> pd.DataFrame:
    """Score a study's runs on CEC'2013. A failed run has found nothing.

    Args:
        runs: From `run_study` or `read_study`.
        accuracy: How near a peak's value counts as finding it: 1e-1, 1e-2, and so on to 1e-5.

    Returns:
        A row for each problem and algorithm, with `runs`, `peak_ratio` (the mean share of the peaks
        found) and `success_rate` (the share of runs that found all).
    """
    shares = peak_shares(runs, accuracy)
    groups = shares.assign(all_found=shares["share"] == 1).groupby(_ROW, sort=False)
    return groups.agg(
        runs=("share", "size"), peak_ratio=("share", "mean"), success_rate=("all_found", "mean")
    ).reset_index()


def peak_shares(runs: pd.DataFrame, accuracy: float) -> pd.DataFrame:
    """The runs on CEC'2013, with the `share` of the peaks that each has."""
    if accuracy not in PEAK_COLUMNS:
        raise InputError(f"accuracy must be one of {list(PEAK_COLUMNS)}, not {quoted(accuracy)}")
    cec = in_order(runs[runs["problem"].isin(RULES)])
    peaks = [RULES[name].peaks for name in cec["problem"]]
    return cec[_ROW].assign(share=cec[PEAK_COLUMNS[accuracy]].fillna(0) / np.array(peaks))


def in_order(runs: pd.DataFrame) -> pd.DataFrame:
    """By problem, then by algorithm. A study file has its runs in the order that they ended."""
    names = dict.fromkeys([*_PAPER_IDS, *RULES, *runs["problem"]])
    places = {"problem": list(names), "algorithm": algorithms_in(runs)}
    return runs.sort_values(_ROW, key=lambda column: column.map(places[column.name].index))


def algorithms_in(runs: pd.DataFrame) -> list[str]:
    """The built-in ones in their usual order, and then the others by name."""
    present = set(runs["algorithm"])
    return [name for name in RIVALS if name in present] + sorted(present - set(RIVALS))
