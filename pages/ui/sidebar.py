"""The settings sidebar. Widgets only mirror the session's choices and report changes to them."""

from collections.abc import Iterable, Mapping
from typing import Any, Protocol

import streamlit as st

from kbbbc_core import BENCHMARKS, CEC2013, InputError, Problem
from kbbbc_core.algorithm import advice
from kbbbc_core.clustering import is_installed
from kbbbc_core.problems import REAL_PROBLEMS
from kbbbc_core.problems.describe import listed_title
from kbbbc_core.problems.lookup import is_editable
from kbbbc_core.problems.options import split_name
from kbbbc_core.problems.valleys import EXAMPLES, is_shaped
from pages.server.limits import BANG_STRENGTHS, RANGES
from pages.server.own import named_problem, own_problems
from pages.server.problems import (
    app_problem,
    awaits_survey,
    formula_warning,
    needs_survey,
)
from pages.state.address import follow_address, update_address
from pages.state.choices import Choices
from pages.state.edits import take_edit
from pages.state.mirrors import mirror, mirror_group
from pages.state.presets import Preset, matching_preset, opening, own_choices, own_presets
from pages.state.session import session
from pages.ui.formula_notes import show_notes
from pages.ui.messages import show_error, show_recipe
from pages.ui.problems import facts, locate_optima_in_turn, offer_survey
from pages.ui.text import as_text

_ANY_KEY = "key-any"
_CLUSTERINGS = {
    "kmeans": "k-means",
    "kmedoids": "k-medoids, alternating",
    "pam": "k-medoids, swapping (PAM)",
    "sklearn": "k-means (scikit-learn)",
    "sklearn-extra": "k-medoids (scikit-learn-extra)",
}
_CRUNCHES = {"best": "Best point", "weighted": "Fitness-weighted mean"}
_RULES = {
    "m": "The paper's number of optima; else the true one, or 4 for a formula.",
    "k": "The paper advises two clusters for each optimum and dimension: k = 2·m·d.",
    "n": "The paper advises twenty new points a cluster: n = 20·k.",
}


class PageSettings(Protocol):
    """A page's own settings, which take the place of those below m, k and n."""

    def draw(self) -> None: ...
    def open(self, options: Mapping[str, str]) -> None: ...
    def matches(self, options: Mapping[str, str]) -> bool: ...


def settings_sidebar(presets: dict[str, Preset], own: PageSettings | None = None) -> Choices:
    """Draw the sidebar, and give the choices to run.

    A visitor who has chosen nothing yet gets the first preset.
    """
    presets = own_presets() | presets
    follow_address(opening(presets))
    take_edit()
    choices = session().choices
    # Always one container, so that a message never shifts the player and remounts it.
    notices = st.container()
    with notices:
        locate_optima_in_turn(choices.problem)
    with mirror_group("sidebar"):
        if not st.context.is_embedded:
            with st.sidebar:
                _examples(presets, choices, own)
                _benchmark(app_problem(choices.problem))
                _sizes(choices)
                (own.draw if own else _other_settings)()
        update_address()
    with notices:
        runnable = _runnable_choices(sizes_only=own is not None)
        if awaits_survey(runnable.problem):
            offer_survey(app_problem(runnable.problem))
    return runnable


def _runnable_choices(sizes_only: bool) -> Choices:
    """The choices to run. If the typed ones cannot run, say why and keep to the last that could."""
    state = session()
    if state.link:
        for complaint in state.link.complaints:
            st.warning(as_text(complaint))
        if state.link.recipe:
            show_recipe(state.link.recipe)
    try:
        state.runnable = _checked(state.choices, sizes_only)
    except InputError as error:
        show_error(
            error, "These settings cannot run: {}. The page shows your last run, or its example."
        )
    if warning := formula_warning(state.runnable.problem):
        st.warning(as_text(warning), icon=":material/warning:")
    return state.runnable


def _checked(choices: Choices, sizes_only: bool) -> Choices:
    try:
        choices.resolve()
    except InputError:
        if not sizes_only:
            raise
        # Settings that this page neither shows nor uses must not stop it.
        sizes = Choices(choices.problem, choices.m, choices.k, choices.n, 1, choices.seed)
        return _checked(sizes, sizes_only=False)
    return choices


def _bound(name: str, value: object = None, among: Iterable[str] | None = None) -> dict[str, Any]:
    """Arguments that tie a widget to the choice of that name."""
    value = getattr(session().choices, name) if value is None else value
    return mirror(name, value, lambda new: session().change(**{name: new}), among)


def _examples(presets: dict[str, Preset], choices: Choices, own: PageSettings | None) -> None:
    def load(name: str | None) -> None:
        if name:
            session().open(presets[name].choices)
            if own:
                own.open(presets[name].options)

    fitting = {n: p for n, p in presets.items() if own is None or own.matches(p.options)}
    name = matching_preset(fitting, choices)
    st.selectbox(
        "Example", placeholder="Your own settings", **mirror("preset", name, load, presets)
    )
    st.caption(f"**Watch:** {presets[name].watch}" if name else "Pick one to see what to watch.")


def _benchmark(problem: Problem) -> None:
    def choose(name: str) -> None:
        name = "key10" if name == _ANY_KEY else name
        before, after = Choices.usual(problem.name), Choices.usual(name)
        session().change(problem=name, m=None, k=None, n=None)
        if own := own_choices(name):
            session().change(m=own.m, generations=own.generations)
        elif after.generations != before.generations:  # each CEC'2013 problem has its own budget
            session().change(generations=after.generations)

    titles = {p.name: listed_title(p) for p in (*own_problems().values(), *BENCHMARKS)}
    titles[_ANY_KEY] = "Key with any m"
    titles |= {p.name: listed_title(p) for p in REAL_PROBLEMS}
    titles |= {name: f"Shape your own, in {d}-D" for d, name in EXAMPLES.items()}
    titles |= {p.name: listed_title(p) for p in CEC2013}
    # However it has been changed by hand, it keeps its place in the list.
    listed = problem.name
    if is_editable(listed):
        listed = EXAMPLES[problem.d] if is_shaped(listed) else listed.partition("@")[0]
    elif needs_survey(problem.name) or split_name(problem.name)[1]:
        titles[problem.name] = problem.title
    # Stepping through Key's minima must not end at the paper's own Key8 or Key16.
    keeps_key = st.session_state.get("problem") == _ANY_KEY and problem.name == f"key{problem.m}"
    is_any_key = keeps_key or listed not in titles
    shown = _ANY_KEY if is_any_key else listed
    st.selectbox(
        "Benchmark", format_func=titles.__getitem__, **mirror("problem", shown, choose, titles)
    )
    if is_any_key:
        minima = mirror("minima", problem.m, lambda m: choose(f"key{m}"))
        st.number_input("Minima of the function", *RANGES["m"], **minima)
    if problem.latex:
        st.container(key="formula").markdown(f"$f={problem.latex}$")
    show_notes(problem)
    st.caption(facts(problem))


def _sizes(choices: Choices) -> None:
    derived, sizes = choices.derived(), choices.spelled_out()
    d = named_problem(choices.problem).d
    sums = {
        "m": f"{derived['m']}",
        "k": f"2·{sizes['m']}·{d} = {derived['k']}",
        "n": f"20·{sizes['k']} = {derived['n']}",
    }
    try:
        hints = advice(choices.resolve()[1], d)
    except InputError:  # the page names the conflict
        hints = {}
    for name, noun in {"m": "Optima", "k": "Clusters", "n": "Points"}.items():
        typed = getattr(choices, name) is not None
        with st.container(
            horizontal=True, vertical_alignment="bottom", wrap=False, key=f"size_{name}"
        ):
            st.number_input(
                f"{noun}: {name}, typed" if typed else f"{noun}: {name} = {sums[name]}",
                min_value=1,  # no maximum: a derived value may pass it, and the page says so
                **_bound(name, sizes[name]),
            )
            st.button(
                "Derive",
                key=f"derive_{name}",
                help=f"{_RULES[name]} Here, {name} = {sums[name]}.",
                disabled=not typed,
                on_click=session().change,
                kwargs={name: None},
            )
        if name in hints:
            st.caption(f":orange[:material/warning:] {hints[name]}")


def _other_settings() -> None:
    left, right = st.columns(2)
    left.number_input("Generations", *RANGES["generations"], step=100, **_bound("generations"))
    right.number_input("Seed", *RANGES["seed"], **_bound("seed"))
    st.toggle("Elitist", help="Each cluster's best joins the next generation.", **_bound("elitist"))
    st.selectbox(
        "Clustering",
        format_func=_CLUSTERINGS.__getitem__,
        **_bound("clustering", among=filter(is_installed, _CLUSTERINGS)),
    )
    with st.expander("Restarts, bang and crunch"):
        st.number_input(
            "Restarts",
            *RANGES["restarts"],
            help="Each generation is clustered from so many starts, and the cheapest is kept.",
            **_bound("restarts"),
        )
        st.number_input(
            "Bang strength",
            *BANG_STRENGTHS,
            step=0.1,
            format="%g",
            help="Multiplies the bang's reach. Below 1 the run converges sooner and explores less.",
            **_bound("bang_strength"),
        )
        st.selectbox(
            "Crunch to", format_func=_CRUNCHES.__getitem__, **_bound("crunch", among=_CRUNCHES)
        )
        st.number_input(
            "Elites a cluster",
            *RANGES["elites"],
            disabled=not session().choices.elitist,
            **_bound("elites"),
        )
