"""A name and its description say the same, and only the library vouches for a description."""

import pickle
import shlex
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from kbbbc_core import BENCHMARKS, CEC2013, InputError, Problem, Settings, get_problem, optimize
from kbbbc_core.cli import main
from kbbbc_core.files import SavedRun, command_line, python_lines
from kbbbc_core.problems import REAL_PROBLEMS, Description, as_problem, load_problem, rules_of
from kbbbc_core.problems.description import Options
from kbbbc_core.problems.kinds import (
    BuiltIn,
    FileFunction,
    Key,
    RobotArm,
    ShapedValleys,
    TypedFormula,
)
from kbbbc_core.studies.plan import Plan

PIECES = ["min ", "max ", " on ", " where ", "0:1", "x", "y", "+", "; ", ";", ",", " ", "¶", "\n"]
PIECES += ["log ", "whole ", "start ", "names ", "on-error ", "<=", "1", "-", "key", "f1", "@"]
PIECES += ["robot-arm", "valleys-", "1_2_3", "a.py:f", "(2)", "()", "[vectorized]", "min x on 0:1"]
any_names = st.lists(st.sampled_from(PIECES), max_size=9).map("".join)

hundredths = st.integers(-200, 200).map(lambda n: n / 100)
positions = st.integers(*ShapedValleys.POSITIONS)
shapes = st.integers(*ShapedValleys.DEPTHS), st.integers(*ShapedValleys.WIDTHS)
valleys = st.sampled_from([1, 2]).flatmap(
    lambda d: st.lists(st.tuples(*[positions] * d, *shapes), min_size=1, max_size=16).map(tuple)
)
boxes = st.sampled_from(["1:9", "1:9, 2:4.5"])
formulas = st.sampled_from(["x + y", "a*x where a = y^2", "a = y\na*x", "max(x, y)"])
typed = st.builds(TypedFormula, formulas, boxes, st.booleans())
sources = st.one_of(
    st.builds(BuiltIn, st.sampled_from(["himmelblau", "key-4d", "cec12", "sparse-wave"])),
    st.builds(Key, st.integers(1, 100_000)),
    st.builds(RobotArm, st.tuples(hundredths, hundredths)),
    st.builds(ShapedValleys, valleys),
    typed,
)
files = st.builds(
    FileFunction,
    st.sampled_from(["model.py", "my folder/a on b.py", r"C:\work\key4.py"]),
    st.just("cost"),
    st.sampled_from(["", "2, 0.5"]),
    st.booleans(),
    boxes,
    st.booleans(),
)
options = st.builds(
    Options,
    names=st.just(""),
    periodic=st.just(""),
    log=st.sampled_from(["", "x", "x, y"]),
    integrality=st.sampled_from(["", "y"]),
    on_error=st.sampled_from(["", "worst"]),
    x0=st.sampled_from(["", "1, 2", "1.5, 2; 3, 4"]),
    constraints=st.sampled_from(["", "log x <= 1", "x + y <= 9; x >= y"]),
)


@given(st.builds(Description, sources | files, options))
def test_a_description_is_read_back_from_its_name(description):
    assert Description.parse(description.format()) == description


@given(any_names)
def test_any_text_is_refused_or_means_what_its_rewritten_name_means(name):
    try:
        description = Description.parse(name)
    except InputError:
        return
    assert Description.parse(description.format()) == description


@given(st.builds(Description, typed, options) | st.builds(Description, sources))
def test_a_problem_has_the_description_that_its_name_gives(description):
    problem = get_problem(description.format())
    assert problem.description == Description.parse(problem.name)
    assert problem.description.options == description.options
    assert get_problem(problem.name).name == problem.name == problem.description.format()


def test_every_built_in_problem_is_described_by_its_name():
    for problem in (*BENCHMARKS, *CEC2013, *REAL_PROBLEMS):
        assert problem.description == Description.parse(problem.name)
        assert get_problem(problem.name) is problem


@pytest.mark.parametrize(
    ("spelled", "name"),
    [
        ("F10", "himmelblau"),
        ("Key 007", "key7"),
        ("Robot Arm", "robot-arm"),
        ("robot-arm@1.20,0.5", "robot-arm"),
        ("robot-arm@-0,1.50", "robot-arm@0,1.5"),
        ("valleys-020_80_50", "valleys-20_80_50"),
        ("min x+y on 1:2^2, 1:4", "min x+y on 1:4"),
        ("f15 where x1 <= 5; start 1,2; log 2", "vincent where log x2; start 1, 2; x1 <= 5"),
        ("robot-arm where elbow >= 0", "robot-arm where periodic shoulder, elbow; elbow >= 0"),
    ],
)
def test_names_are_written_as_links_and_files_have_them(spelled, name):
    assert get_problem(spelled).name == name


def test_a_variable_named_like_a_benchmark_stays_a_variable():
    problem = as_problem("min f1 on 0:1", [(0, 1)], False)
    assert (problem.description.kind, problem([0.25])) == ("formula", 0.25)


@pytest.mark.parametrize(
    "form", ["{}", "{} ", "min {} on 0:1", "max {}(2)[vectorized] on 0:1 where log x"]
)
def test_only_load_problem_runs_a_file(form, tmp_path):
    mark, file = tmp_path / "ran", tmp_path / "marking.py"
    file.write_text(f"open({str(mark)!r}, 'w').close()\ncost = sum\n")
    name = form.format(f"{file}:cost")
    for read in (get_problem, as_problem, lambda text: as_problem(text, "0:1")):
        with pytest.raises(InputError):
            read(name)
    assert not mark.exists()
    loaded = load_problem(f"{file}:cost", "1:2")
    assert mark.exists() and loaded.description == Description.parse(loaded.name)


def bowl(points):
    return (points**2).sum(axis=1)


@pytest.mark.parametrize(
    "own",
    [
        Problem(bowl, ((-6, 6),) * 2, name="cec4", locate_optima=lambda _: np.zeros((1, 2))),
        replace(get_problem("cec4"), function=bowl),
        Problem(bowl, ((0, 1),), name="valleys-200_80_50"),
        Problem(bowl, ((0, 1),), name="min x^4 on 0:1"),
    ],
)
def test_a_problem_of_ones_own_is_not_taken_for_the_one_that_it_is_named_like(own):
    assert own.description.kind == "python" and not own.description.is_editable
    assert rules_of(own) is None
    result = optimize(own, generations=2, seed=0)
    assert SavedRun.of(result).name is None
    assert own.name not in python_lines(own, result.settings) + command_line(own, result.settings)
    with pytest.warns(UserWarning, match="also names another problem"):
        assert Plan.of(own, "elitist").problems == (own,)


def test_a_copy_of_a_benchmark_with_other_bounds_is_saved_under_its_name():
    copy = replace(get_problem("cec4"), bounds=((0, 6), (0, 6)), locate_optima=None)
    assert copy.description.is_adjusted and rules_of(copy) is None
    saved = SavedRun.of(optimize(copy, m=1, generations=2, seed=0))
    assert saved.matches(optimize(saved.problem(), **saved.settings))


def test_a_copy_that_is_the_same_problem_keeps_its_description():
    cec4 = get_problem("cec4")
    unpickled = pickle.loads(pickle.dumps(cec4))
    known = unpickled.with_optima(np.array([[3.0, 2.0]]), np.array([200.0]))
    for copy in (replace(cec4, m=2, title="Mine"), unpickled, replace(unpickled, m=2), known):
        assert rules_of(copy) is rules_of(cec4) is not None


def test_a_recipe_states_the_bounds_and_direction_that_the_name_does_not(capsys):
    problem, scope = as_problem("key4", [(-0.5, 0.25)], True), {}
    settings = Settings(m=1, k=2, n=20, seed=1, generations=2)
    assert problem.name == "key4" and problem.description.is_adjusted
    exec(python_lines(problem, settings), scope)
    repeated = scope["result"].problem
    assert (repeated.bounds, repeated.maximize) == (((-0.5, 0.25),), True)
    capsys.readouterr()
    main([*shlex.split(command_line(problem, settings))[1:], "--json"])
    assert repr(float(scope["result"].fun[0])) in capsys.readouterr().out


def test_true_optima_given_as_a_list_are_refused_with_the_remedy():
    with pytest.raises(InputError, match="lambda problem"):
        Problem(lambda points: points[:, 0] ** 2, [(-1, 1)], locate_optima=[[0]])
