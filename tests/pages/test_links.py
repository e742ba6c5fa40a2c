import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from markdown_it import MarkdownIt

from kbbbc_core import BENCHMARKS, InputError
from pages.state import kinds
from pages.state.choices import Choices
from pages.state.links import link_parameters, read_link, shared_parameters
from pages.state.manual import MANUAL, with_table
from pages.state.parameters import PARAMETERS
from pages.ui.text import as_text


def values_of(kind):
    if isinstance(kind, kinds.Whole):
        return st.integers(kind.least, min(kind.most, kind.least + 70)) | st.just(kind.most)
    if isinstance(kind, kinds.Number):
        return st.floats(kind.least, kind.most)
    if isinstance(kind, kinds.OneOf):
        return st.sampled_from([value for value in kind.labels if value != "sklearn-extra"])
    if isinstance(kind, kinds.Several):
        return st.lists(values_of(kind.each), min_size=kind.least, max_size=4, unique=True).map(
            tuple
        )
    if isinstance(kind, kinds.Bundle):
        parts = (st.tuples(st.just(name), values_of(each)) for name, each in kind.kinds.items())
        return st.tuples(*parts)
    return {
        kinds.Flag: st.booleans(),
        kinds.Text: st.text(max_size=30),
        kinds.Schedule: st.sampled_from(["1/i", "0.9^i", "max(1 - i/g, 0.01)", "1 - i/9", "i +"]),
        kinds.VariantName: st.none(),  # this server has none
        kinds.Token: st.just("0123456789abcdef01234567"),
        kinds.ProblemName: st.sampled_from(["key7", "cec3", *(p.name for p in BENCHMARKS)]),
    }[type(kind)]


PAGES = sorted({parameter.page for parameter in PARAMETERS.values()})
choices = st.fixed_dictionaries(
    {}, optional={name: values_of(parameter.kind) for name, parameter in PARAMETERS.items()}
).map(lambda values: Choices(**values))


@given(choices, st.sampled_from(PAGES))
@example(Choices("key-4d", m=1000), "")
def test_an_address_restores_every_choice_and_which_were_typed(chosen, page):
    link = read_link(link_parameters(chosen, page), page)
    assert (link.choices, link.complaints) == (chosen, [])


@given(choices, st.sampled_from(PAGES))
def test_a_shared_link_spells_out_the_run_and_names_no_upload(chosen, page):
    parameters = shared_parameters(chosen, page)
    assert read_link(parameters, page).choices.spelled_out() == chosen.spelled_out()
    too_large = {name for name in "kn" if chosen[name] > PARAMETERS[name].kind.most}
    assert parameters.keys() >= chosen.spelled_out().keys() - too_large
    assert not parameters.keys() & {"population", "values_file", "study", "saved"}


def test_the_manual_has_the_table():
    manual = MANUAL.read_text("utf-8")
    assert "| `global_only` |" in manual
    assert with_table(manual) == manual, "run: python -m pages.state.manual"


def test_a_parameter_resets_only_with_parameters_that_exist():
    assert all(set(each.resets_with) <= PARAMETERS.keys() for each in PARAMETERS.values())


def test_two_pages_can_each_have_a_budget():
    chosen = read_link({"budget": "5000", "search_budget": "20000"}, "race").choices
    assert link_parameters(chosen, "your-problem") == {"race_budget": "5000", "budget": "20000"}


def test_sizes_that_match_the_formulas_stay_derived():
    link = read_link({"problem": "f2", "m": "4", "k": "5", "n": "100", "at": "5000"})
    assert (link.choices, link.at) == (Choices("key4", k=5), 1000)


@pytest.mark.parametrize("problem", BENCHMARKS, ids=lambda problem: problem.name)
def test_the_papers_settings_are_within_the_size_limits(problem, monkeypatch):
    monkeypatch.setattr("pages.server.limits.JOB_SECONDS", float("inf"))
    assert Choices(problem.name).resolve()[0] is problem


@given(
    st.dictionaries(
        st.sampled_from([*PARAMETERS, "at", "typed", "other"]),
        st.text() | st.integers().map(str) | st.floats().map(str) | st.just("9" * 5000),
    )
)
def test_any_link_gives_a_bounded_run_or_a_clear_error(parameters):
    link = read_link(parameters)
    assert all(len(complaint) < 300 for complaint in link.complaints)
    try:
        assert link.choices.resolve()[1].n <= 100_000
    except InputError as error:
        assert "\n" not in str(error)


@given(st.text("`*_[]()<>!'\"\\ ab:/.#", max_size=30))
def test_a_visitors_words_stay_text(words):
    (_, inline, _) = MarkdownIt().parse(as_text(f"The link's value {words!r} is wrong"))
    assert [token.type for token in inline.children] == ["text", "code_inline", "text"]
