"""The paper's tables of local optima, beside a study's."""

import numpy as np
import pandas as pd
import streamlit as st

from kbbbc_core.plots import accuracy_boxes, success_boxes
from kbbbc_core.rivals import RIVALS
from kbbbc_core.studies import paper_margins, summarise
from pages.sections.benchmarks.names import marked_title, title
from pages.sections.benchmarks.repeating import offer_repeat
from pages.sections.benchmarks.study_source import Study, show_provenance
from pages.state.mirrors import mirror_group
from pages.ui.figures import show_row
from pages.ui.layout import claim
from pages.ui.problem_words import short_title
from pages.ui.terms import explained
from pages.ui.text import inert
from pages.ui.widgets import widget

COMPARISONS = ("About the same", "Better here", "Worse here")  # worse in either measure is worse
# Heading: the summary's column, and its format.
_COLUMNS = {
    "Found": ("found", "%.2f"),
    "Success": ("success", "%.2f"),
    "Paper's success": ("paper_success", "%.2f"),
    "a_src": ("a_src", "%.2e"),
    "Paper's a_src": ("paper_a_src", "%.2e"),
    "a_obj": ("a_obj", "%.2e"),
    "Paper's a_obj": ("paper_a_obj", "%.2e"),
    "Counted": ("quantified_success", "%.2f"),
    "Paper's counted": ("paper_quantified_success", "%.2f"),
    "Evaluations": ("evaluations", "%,.0f"),
    "Paper's evaluations": ("paper_evaluations", "%,.0f"),
    "Seconds": ("seconds", "%.2f"),
    "Paper's seconds": ("paper_seconds", "%.0f"),
    "Success, s.d.": ("success_sd", "%.2f"),
    "a_src, s.d.": ("a_src_sd", "%.1e"),
}
_TERMS = {
    "Differs": "▲ is better here than in the paper, and ▼ worse.",
    "Found": "the share of the m optima that have a returned point within 0.1 % of the box. A cell "
    "is empty if its runs did not record that.",
    "Success": "the optima detected, as a share of m. The paper says *detected* if a returned "
    "point is in the optimum's valley, which is far easier than to be found.",
    "a_src": "the error in x. It sums the distances from the detected optima to their points.",
    "a_obj": "the error in f, summed likewise.",
    "Counted": "the run's own estimate, made without the true optima, as a share of m. The paper "
    "calls it the success rate by quantification.",
    "Success, s.d.": "its standard deviation between the runs.",
}
_MARKS = {1: "▲ {}", 0: "", -1: "▼ {}"}
_TINTS = {1: "background-color: #009E7333", 0: "", -1: "background-color: #D55E0033"}


def show_paper_results(study: Study) -> None:
    runs = study.part(cec=False)
    if runs.empty:
        st.info("This study has no runs outside CEC'2013.")
        return
    summary = summarise(runs)
    _show_verdict(summary)
    _show_table(_wanted_rows(summary))
    offer_repeat(runs, summary)
    _show_boxes(runs)
    show_provenance(runs)


def against_paper(summary: pd.DataFrame) -> pd.Series:
    """For each row of `summarise`, one of `COMPARISONS`; or NaN, if either side has no figure."""
    differs = summary[["success_differs", "a_src_differs"]]
    same, better, worse = COMPARISONS
    words = np.select([differs.min(axis=1) < 0, differs.max(axis=1) > 0], [worse, better], same)
    has_both = summary[["success", "paper_success"]].notna().all(axis=1)
    return pd.Series(words, summary.index).where(has_both)


def paper_verdict(summary: pd.DataFrame) -> str:
    """Of k-BBBC, with and without elites, since the paper is about it; or else of cuckoo search."""
    compared = summary.assign(words=against_paper(summary)).dropna(subset="words")
    if compared.empty:
        return "The paper has no figures to set beside these runs"
    ours = compared[[RIVALS[name].uses_k_and_n for name in compared["algorithm"]]]
    name, rows = ("k-BBBC", ours) if len(ours) else ("Cuckoo search", compared)
    total = rows["problem"].nunique()
    worse = rows.loc[rows["words"] == COMPARISONS[-1], "problem"].nunique()
    if total == 1:
        scope = "this problem"
    else:
        scope = f"{worse} of {total} problems" if 0 < worse < total else f"all {total} problems"
    if worse:
        return f"{name} does worse than in the paper on {scope}"
    return f"{name} does as well as in the paper, or better, on {scope}"


def _show_verdict(summary: pd.DataFrame) -> None:
    compared = against_paper(summary).dropna()
    if compared.empty:
        claim(
            paper_verdict(summary),
            "It has them for k-BBBC and cuckoo search on its own problems, with its m and 1,000 "
            "generations.",
        )
        return
    claim(paper_verdict(summary))
    counts = pd.crosstab(summary["algorithm"], compared)
    present = summary.loc[compared.index, "algorithm"].unique()
    counts = counts.reindex(index=present, columns=COMPARISONS, fill_value=0)
    table, words = st.columns(2, gap="large")
    table.table(counts.rename(marked_title).rename_axis(index="Problems", columns=None))
    margin, factor = paper_margins()
    words.markdown(
        f"*About the same* is within {margin} in success, and within a factor of "
        f"{factor} in the error a_src. A difference can come from the measuring, since "
        "the paper does not list its true optima, or how near a point must be."
        + " Cuckoo search is this project's reading of that method, not its authors' code."
        * any(not RIVALS[name].uses_k_and_n for name in present)
    )


def _wanted_rows(summary: pd.DataFrame) -> pd.DataFrame:
    compared = against_paper(summary)
    with mirror_group("rows"), st.container(horizontal=True, vertical_alignment="center"):
        present = summary["algorithm"].unique()
        wanted = widget(
            "algorithm",
            form="pills",
            among=present,
            format_func=marked_title,
            label_visibility="collapsed",
        )
        if compared.notna().any() and widget("differing"):
            summary = summary[compared.isin(COMPARISONS[1:])]
    return summary[summary["algorithm"] == wanted] if wanted else summary


def _show_boxes(runs: pd.DataFrame) -> None:
    figures = {
        "**Error in x.** Further left is better.": accuracy_boxes(runs),
        "**Success.** Further right is better.": success_boxes(runs),
    }
    if figures := {words: figure for words, figure in figures.items() if figure.data}:
        claim(
            "All the runs together",
            "Each bar spans the middle half of an algorithm's runs. Point at a dot for its "
            "problem.",
        )
        show_row(figures, "boxes")


def _show_table(summary: pd.DataFrame) -> None:
    """Without the columns in which these rows have nothing."""
    if summary.empty:
        st.info("None of these rows differs from the paper's.")
        return
    columns = {h: column for h, column in _COLUMNS.items() if summary[column[0]].notna().any()}
    differences = [
        f"{_MARKS[success].format('success')} {_MARKS[a_src].format('a_src')}".strip()
        for success, a_src in zip(summary["success_differs"], summary["a_src_differs"], strict=True)
    ]
    table = pd.DataFrame(
        {
            "Problem": summary["problem"].map(short_title).map(inert),
            "Algorithm": summary["algorithm"].map(title),
            "Runs": summary["runs"] - summary["failed"],
            **({"Failed": summary["failed"]} if summary["failed"].any() else {}),
            **({"Differs": differences} if any(differences) else {}),
            **{heading: summary[name] for heading, (name, _) in columns.items()},
        }
    )
    tinted = table.style.format({"Problem": lambda name: str(name).removeprefix("'")})
    for heading, name in (("Success", "success_differs"), ("a_src", "a_src_differs")):
        if heading in columns:
            tinted = tinted.apply(lambda _, name=name: summary[name].map(_TINTS), subset=[heading])
    formats = {h: st.column_config.NumberColumn(format=form) for h, (_, form) in columns.items()}
    texts = {
        "Problem": st.column_config.TextColumn(pinned=True),
        "Differs": st.column_config.TextColumn(width=140),  # or it is sized by the first rows
    }
    st.dataframe(tinted, column_config=formats | texts, hide_index=True, placeholder="")
    terms = [f"- **{term}**: {_TERMS[term]}" for term in _TERMS if term in table]
    st.markdown(explained("Values are means over the runs.\n\n" + "\n".join(terms)))
