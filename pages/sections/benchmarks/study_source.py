"""The runs on show: those that ship with the app, or a visitor's own study file."""

from dataclasses import dataclass
from functools import cache, partial

import pandas as pd
import streamlit as st

from kbbbc_core import InputError
from kbbbc_core.errors import whole_number
from kbbbc_core.files import to_csv
from kbbbc_core.player import asset_path
from kbbbc_core.problems import CEC2013
from kbbbc_core.studies import read_study
from pages.server.limits import MOST_STUDY_ALGORITHMS, MOST_STUDY_MEGABYTES
from pages.server.reading import read_once
from pages.server.uploads import kept_upload
from pages.state.session import session
from pages.ui.layout import download
from pages.ui.messages import show_error
from pages.ui.uploads import ask_for_file

_MOST_SOURCES = 8
_GROWTH = 4  # a table of runs takes this many times the size of its file


@cache
def shipped_runs() -> pd.DataFrame:
    files = sorted(asset_path("results").glob("*.csv"))
    return pd.concat(map(read_study, files), ignore_index=True)


@dataclass(frozen=True, eq=False)
class Study:
    runs: pd.DataFrame
    is_own: bool = False
    refusal: InputError | None = None  # of the visitor's file, in whose place the shipped runs are

    def part(self, cec: bool) -> pd.DataFrame:
        """The runs on CEC'2013, or the others."""
        return self.runs[self.runs["problem"].isin([problem.name for problem in CEC2013]) == cec]


def chosen_study() -> Study:
    """It draws nothing, since the page's title depends on it."""
    if (upload := kept_upload(session().choices.study)) is None:
        return Study(shipped_runs())
    try:
        runs = read_once(upload, read_study, _GROWTH)
        whole_number(
            "the number of algorithms", runs["algorithm"].nunique(), 0, MOST_STUDY_ALGORITHMS
        )
        return Study(runs, is_own=True)
    except InputError as error:
        return Study(shipped_runs(), refusal=error.with_traceback(None))


def ask_for_study(study: Study, is_needed: bool) -> None:
    label = "Replace or remove your file" if study.is_own else "Show your own study"
    with st.expander(label, expanded=is_needed and not study.is_own):
        ask_for_file("A file that `kbbbc study` wrote", "study", MOST_STUDY_MEGABYTES, "csv")
    if study.refusal:
        show_error(study.refusal, "The file was not opened: {}. These are the shipped results.")


def show_provenance(runs: pd.DataFrame) -> None:
    st.subheader("Where these runs come from", anchor=False)
    # A study that was given more seeds has rows from each of its commands: the last has them all.
    studies = runs["command"].str.replace(r" --seeds \d+", "", regex=True)
    sources = list(runs.groupby(studies, sort=False))
    for _, made in sources[:_MOST_SOURCES]:
        st.code(made["command"].iloc[-1], language=None, wrap_lines=True)
        versions, machines = (
            "; ".join(made[name].unique()[:4]) for name in ("version", "hardware")
        )
        first, last = made["seed"].min(), made["seed"].max()
        seeds = f"seed {first}" if first == last else f"seeds {first} to {last}"
        st.text(f"{len(made):,} runs, {seeds}. Version {versions}, on {machines}.")
        defined = made.loc[made["definition"] != "", ["algorithm", "definition"]].drop_duplicates()
        for name, definition in defined.head(MOST_STUDY_ALGORITHMS).itertuples(index=False):
            st.text(f"{name}: {definition}")
    if len(sources) > _MOST_SOURCES:
        st.text(f"The file lists {len(sources) - _MOST_SOURCES:,} more.")
    download("Every run (CSV)", partial(to_csv, runs), "runs.csv")
