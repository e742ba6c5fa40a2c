"""A study's CEC'2013 results, beside the published ones."""

import pandas as pd
import streamlit as st

from kbbbc_core.plots import ranking_figure
from kbbbc_core.problems import CEC2013
from kbbbc_core.studies import peak_ratios, published_cec2013, rank_sum_tests
from pages.sections.benchmarks.names import marked_title, title
from pages.sections.benchmarks.repeating import offer_repeat
from pages.sections.benchmarks.study_source import Study, show_provenance
from pages.state.mirrors import mirror_group
from pages.state.parameters import ACCURACY_LABELS, CEC_MEASURES
from pages.ui.figures import show_figure
from pages.ui.layout import claim
from pages.ui.problem_words import short_title
from pages.ui.widgets import tabs

_PAPERS = "E-k-BBBC"


def show_cec_results(study: Study) -> None:
    runs = study.part(cec=True)
    if runs.empty:
        st.info("This study has no runs on CEC'2013.")
        return
    _show_ranking(runs, study.is_own)
    _show_table(runs)
    seconds = runs.groupby(["problem", "algorithm"])["seconds"].mean()
    offer_repeat(runs, peak_ratios(runs).join(seconds, on=["problem", "algorithm"]))
    show_provenance(runs)


def _show_ranking(runs: pd.DataFrame, is_own: bool) -> None:
    by_problem = peaks_by_problem(runs, "peak_ratio", 1e-4).dropna()
    means, published = by_problem.mean(), published_cec2013().loc[by_problem.index].mean()
    if by_problem.empty:
        return
    scope = "all 20" if len(by_problem) == len(CEC2013) else f"these {len(by_problem)} of the 20"
    claim(
        ", and ".join(f"{marked_title(name)} scores {mean:.3f}" for name, mean in means.items()),
        "This suite has its own score. A *peak* is a global optimum, and a run has it if a point "
        "there is within the *accuracy*, here 1e-4, of the best value of f. The *peak ratio* is "
        f"the share of the peaks that a run has: here the mean over {scope} problems. The paper "
        f"prints {published[_PAPERS]:.3f} for elitist k-BBBC."
        + (
            ""
            if is_own
            else "\n\n**That figure does not reproduce:** when the suite's budget of evaluations "
            "ends, the bang is still too wide for that accuracy. The all-optima search is this "
            "project's extension, here asked for the global optima alone. It has one setting for "
            "all problems, and was developed on this suite. The best published mean, 0.906 by "
            "RS-CMSA-ESII, is not in the paper's table."
        ),
    )
    chart, table = st.columns([3, 2], gap="large")
    with chart:
        peers = published.rename({_PAPERS: "Elitist k-BBBC, the paper's"})
        show_figure(ranking_figure(means.to_dict(), peers.to_dict()), "cec2013")
    for measure, name in CEC_MEASURES.items():
        levels = {
            label: peaks_by_problem(runs, measure, accuracy).loc[by_problem.index].mean()
            for accuracy, label in ACCURACY_LABELS.items()
        }
        table.markdown(f"**{name}** at each accuracy, measured here")
        table.table(pd.DataFrame(levels).rename(marked_title).T.map("{:.3f}".format))


def _show_table(runs: pd.DataFrame) -> None:
    claim(
        "Problem by problem",
        "The *success rate* is the share of runs that have every peak. "
        + "*Better* is by Wilcoxon's rank-sum test, at p < 0.05, between the algorithms run here. "
        * (runs["algorithm"].nunique() > 1)
        + "The columns marked *published* are the paper's figures, at 1e-4 only: for elitist "
        f"k-BBBC ({_PAPERS}), and for thirteen other algorithms.",
    )
    with mirror_group("table"), st.container(horizontal=True):
        measure, accuracy = (
            tabs(name, label_visibility="visible") for name in ("rate", "accuracy")
        )
    table = peak_table(runs, measure, accuracy)
    formats = {
        c: st.column_config.NumberColumn(format="%.3f") for c in table.select_dtypes("float")
    }
    table = table.rename(short_title).rename_axis("Problem")
    st.dataframe(table, column_config=formats, height="content", placeholder="")


def peaks_by_problem(runs: pd.DataFrame, column: str, accuracy: float) -> pd.DataFrame:
    """A row a problem, and a column an algorithm."""
    rows = peak_ratios(runs, accuracy)
    return rows.pivot_table(column, "problem", "algorithm", sort=False)


def peak_table(runs: pd.DataFrame, measure: str, accuracy: float) -> pd.DataFrame:
    """A row a problem: each algorithm's score, which is better, and the published scores."""
    ours = peaks_by_problem(runs, measure, accuracy)
    table = ours.rename(columns=title)
    table.insert(0, "Runs", peaks_by_problem(runs, "runs", accuracy).min(axis=1).astype(int))
    for (first, second), tests in rank_sum_tests(runs, accuracy).groupby(["first", "second"]):
        tests = tests.set_index("problem")
        verdicts = tests["better"].map(lambda name: title(name) if name else "neither")
        pair = f" of {title(str(first))} and {title(str(second))}"
        heading = "Better" + pair * (ours.shape[1] > 2)
        table[heading] = verdicts + tests["p"].map(" (p = {:.2g})".format)
    if accuracy == 1e-4:
        table = table.join(published_cec2013(measure).add_suffix(", published"))
    return table
