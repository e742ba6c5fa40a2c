"""A study's CEC'2013 results, beside the published ones."""

from functools import partial

import pandas as pd
import streamlit as st

from kbbbc_core import InputError
from kbbbc_core.plots import ranking_figure
from kbbbc_core.problems import CEC2013
from kbbbc_core.studies import peak_ratios, published_cec2013, rank_sum_tests
from pages.sections.benchmarks.names import GEOMETRIC, marked_title, title
from pages.sections.benchmarks.repeating import offer_repeat
from pages.sections.benchmarks.study_source import Study, show_provenance
from pages.state.mirrors import mirror_group
from pages.state.parameters import ACCURACY_LABELS, CEC_MEASURES
from pages.ui.figures import show_figure
from pages.ui.layout import claim
from pages.ui.problem_words import short_title
from pages.ui.widgets import tabs

_PAPERS = "E-k-BBBC"
_MOST_NAMED = 3  # algorithms in the heading


def show_cec_results(study: Study) -> None:
    runs = study.part(cec=True)
    if runs.empty:
        st.info("This study has no runs on CEC'2013.")
        return
    _show_ranking(runs, study.is_own)
    _show_table(runs, study.is_own)
    seconds = runs.groupby(["problem", "algorithm"])["seconds"].mean()
    offer_repeat(runs, peak_ratios(runs).join(seconds, on=["problem", "algorithm"]), study.is_own)
    show_provenance(runs)


def _show_ranking(runs: pd.DataFrame, is_own: bool) -> None:
    by_problem = peaks_by_problem(runs, "peak_ratio", 1e-4).dropna()
    means, published = by_problem.mean(), published_cec2013().loc[by_problem.index].mean()
    if by_problem.empty:
        return
    scope = "all 20" if len(by_problem) == len(CEC2013) else f"these {len(by_problem)} of the 20"
    marked = partial(marked_title, is_own=is_own)
    claim(
        _scores_heading(means.rename(marked)),
        "This suite has its own score. A *peak* is a global optimum, and a run has it if a point "
        "there is within the *accuracy*, here 1e-4, of the best value of f. The *peak ratio* is "
        f"the share of the peaks that a run has: here the mean over {scope} problems. The paper "
        f"prints {published[_PAPERS]:.3f} for elitist k-BBBC."
        + ("" if is_own else _about_the_shipped(by_problem)),
    )
    chart, table = st.columns([3, 2], gap="large")
    with chart:
        peers = published.rename({_PAPERS: "Elitist k-BBBC, the paper's"})
        titles = {name: title(name, is_own) for name in means.index}
        show_figure(ranking_figure(means.to_dict(), peers.to_dict(), titles=titles), "cec2013")
    for measure, name in CEC_MEASURES.items():
        levels = {
            label: peaks_by_problem(runs, measure, accuracy).loc[by_problem.index].mean()
            for accuracy, label in ACCURACY_LABELS.items()
        }
        table.markdown(f"**{name}** at each accuracy, measured here")
        table.table(pd.DataFrame(levels).rename(marked).T.map("{:.3f}".format))


def _scores_heading(means: pd.Series) -> str:
    if len(means) > _MOST_NAMED:
        return f"The best of these {len(means)} algorithms scores {means.max():.3f}"
    first, *others = (
        f"{name} {'' if n else 'scores '}{means[name]:.3f}" for n, name in enumerate(means.index)
    )
    return ", ".join([first, *others[:-1], *(f"and {last}" for last in others[-1:])])


def _about_the_shipped(by_problem: pd.DataFrame) -> str:
    gap = (by_problem[GEOMETRIC] - published_cec2013()[_PAPERS]).abs().mean()
    return (
        "\n\n**That figure does not reproduce** with the paper's Eq. 3: when the suite's budget "
        "ends, the bang is still too wide. Our geometric variant shrinks the bang by `0.9^i` in "
        f"place of `1/i`, and is then {gap:.2f} from the paper's figure on the average problem. "
        "**That the authors did likewise is only an inference:** we chose the 0.9 after seeing "
        "their results, and do not have their code."
        "\n\nThe all-optima search is this project's extension, here asked for the global optima "
        "alone. It has one setting for all problems, and was developed on this suite. The best "
        "published mean, 0.906 by RS-CMSA-ESII, is not in the paper's table."
    )


def _show_table(runs: pd.DataFrame, is_own: bool) -> None:
    claim(
        "Problem by problem",
        "The *success rate* is the share of runs that have every peak. "
        + (
            "Each algorithm's peaks are tested against the first one's by Wilcoxon's rank-sum "
            "test, with Holm's correction, at p < 0.05. "
        )
        * (runs["algorithm"].nunique() > 1)
        + "The geometric variant is our inference, not the paper's algorithm. " * (not is_own)
        + "The columns marked *published* are the paper's figures, at 1e-4 only: for elitist "
        f"k-BBBC ({_PAPERS}), and for thirteen other algorithms.",
    )
    with mirror_group("table"), st.container(horizontal=True):
        measure, accuracy = (
            tabs(name, label_visibility="visible") for name in ("rate", "accuracy")
        )
    table = peak_table(runs, measure, accuracy, is_own)
    formats = {
        c: st.column_config.NumberColumn(format="%.3f") for c in table.select_dtypes("float")
    }
    table = table.rename(short_title).rename_axis("Problem")
    st.dataframe(table, column_config=formats, height="content", placeholder="")


def peaks_by_problem(runs: pd.DataFrame, column: str, accuracy: float) -> pd.DataFrame:
    """A row a problem, and a column an algorithm."""
    rows = peak_ratios(runs, accuracy)
    return rows.pivot_table(column, "problem", "algorithm", sort=False)


def peak_table(runs: pd.DataFrame, measure: str, accuracy: float, is_own: bool) -> pd.DataFrame:
    """A row a problem: each algorithm's score, how it tests, and the published scores."""
    ours, named = peaks_by_problem(runs, measure, accuracy), partial(title, is_own=is_own)
    table, control = ours.rename(columns=named), ours.columns[0]
    table.insert(0, "Runs", peaks_by_problem(runs, "runs", accuracy).min(axis=1).astype(int))
    published = published_cec2013(measure).add_suffix(", published")
    published = published if accuracy == 1e-4 else published.iloc[:, :0]
    table = table.join(published.iloc[:, :1])  # the paper's own figure stands beside ours
    try:
        tests = rank_sum_tests(runs, accuracy, metric="peak_ratio", control=control)
    except InputError:  # the runs cannot be compared, and the Comparison view says why
        return table.join(published.iloc[:, 1:])
    for name, own in tests.set_index("problem").groupby("first", sort=False):
        verdicts = own["better_holm"].map({name: "better", control: "worse", "": "alike"})
        table[f"{named(name)}, tested"] = verdicts + own["p_holm"].map(" (p = {:.2g})".format)
    return table.join(published.iloc[:, 1:])
