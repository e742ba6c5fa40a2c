"""Benchmarks: the problems, and this product's results beside the paper's."""

from pages.sections.benchmarks.cec_results import show_cec_results
from pages.sections.benchmarks.comparison import show_comparison
from pages.sections.benchmarks.gallery import show_gallery
from pages.sections.benchmarks.paper_results import show_paper_results
from pages.sections.benchmarks.study_source import ask_for_study, chosen_study
from pages.server.queue import preemptible
from pages.state.mirrors import mirror_group
from pages.state.session import session
from pages.ui.layout import start_page
from pages.ui.widgets import tabs

study = None if session().choices.view == "Problems" else chosen_study()
if study and study.is_own:
    start_page(
        "Your study",
        f"These are the {len(study.runs):,} runs of your file, beside the paper's figures where "
        "it has any.",
    )
elif session().choices.view == "Comparison":
    start_page(
        "Compare the algorithms of your study",
        "Upload its file to test their differences, and to get LaTeX tables and figures for a "
        "paper.",
    )
else:
    start_page(
        "The paper's experiments, run again",
        "Its 24 problems and the CEC'2013 suite, with what this app measures beside what is "
        "published. One command repeats each table.",
    )
with mirror_group("view"):
    view = tabs("view")
if study is None:
    show_gallery()
else:
    ask_for_study(study, is_needed=view == "Comparison")
    views = {
        "Results": show_paper_results,
        "CEC'2013": show_cec_results,
        "Comparison": show_comparison,
    }
    with preemptible(study.is_own):
        views[view](study)
