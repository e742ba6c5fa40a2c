import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq
from scipy.spatial.distance import pdist, squareform

from kbbbc_core import BENCHMARKS, InputError, get_problem

# id: (the paper's m, optima inside the box, optima on its boundary)
COUNTS = {
    "f1": (5, 5, 0),
    "f2": (4, 4, 0),
    "f3": (8, 8, 0),
    "f4": (16, 16, 0),
    "f5": (24, 24, 0),
    "f6": (48, 48, 0),
    "f7": (96, 96, 0),
    "f8": (8, 7, 1),
    "f9": (64, 49, 15),
    "f10": (4, 4, 0),
    "f11": (4, 6, 0),
    "f12": (121, 121, 0),
    "f13": (25, 49, 0),
    "f14": (36, 36, 28),
    "f15": (36, 36, 0),
    "f16": (56, 42, 14),
    "f17": (49, 53, 0),
    "f18": (9, 9, 16),
    "f19": (379, 357, 22),
    "f20": (379, 357, 22),
    "d4": (48, 48, 0),
    "d8": (48, 48, 0),
    "d16": (48, 48, 0),
    "d32": (48, 48, 0),
}


def test_all_24_are_there_in_the_papers_order_with_formulas():
    assert [problem.paper_id for problem in BENCHMARKS] == list(COUNTS)
    assert all(problem.latex for problem in BENCHMARKS)


@pytest.mark.parametrize("paper_id", COUNTS)
def test_counts_of_true_optima(paper_id):
    problem = get_problem(paper_id)
    edge = problem.optima.on_boundary
    assert (problem.m, (~edge).sum(), edge.sum()) == COUNTS[paper_id]


@pytest.mark.parametrize("problem", BENCHMARKS, ids=lambda problem: problem.name)
def test_nothing_near_a_true_optimum_is_better_and_radii_do_not_overlap(problem):
    optima, rng = problem.optima, np.random.default_rng(0)
    for _ in range(30):
        nudged = optima.x + 1e-5 * problem.width * rng.uniform(-1, 1, optima.x.shape)
        values = problem(np.clip(nudged, problem.lower, problem.upper))
        assert (problem.cost(values) >= problem.cost(optima.fun) - 1e-13).all()
    apart = squareform(pdist(optima.x)) + np.diag(np.full(len(optima), np.inf))
    assert (apart > optima.radius[:, None] + optima.radius).all()


@pytest.mark.parametrize(
    ("name", "best"),
    [
        ("f1", 1),
        ("himmelblau", 0),
        ("bird", -106.764537),
        ("cross-in-tray", -2.062612),
        ("holder-table", -19.208503),
        ("pen-holder", -0.963535),
        ("vincent", -2),
        ("f20", 0),
    ],
)
def test_best_values_are_the_known_ones(name, best):
    assert get_problem(name).optima.fun[0] == pytest.approx(best, abs=1e-6)


@given(st.integers(1, 300))
def test_key_has_any_number_of_minima_at_the_roots_of_its_derivative(m):
    def slope(x):
        return -20 * np.pi * m * np.sin(2 * np.pi * m * x) + 4 * m * x

    roots = [brentq(slope, (j + 0.25) / m, (j + 0.75) / m, xtol=1e-15) for j in range(m)]
    assert get_problem(f"key{m}").optima.x[:, 0] == pytest.approx(roots, abs=5e-9)


@pytest.mark.parametrize("spelling", ["egg-crate", "Egg Crate", "EGG_CRATE", "eggcrate", " F18 "])
def test_names_as_people_type_them(spelling):
    assert get_problem(spelling).paper_id == "f18"


def test_an_unknown_name_suggests_the_nearest():
    with pytest.raises(InputError, match="did you mean 'himmelblau'"):
        get_problem("himelblau")


@given(st.text() | st.from_regex(r"(key|f|d)\d+"))
def test_any_name_gives_a_problem_or_a_one_line_error(name):
    try:
        assert get_problem(name).m >= 1
    except InputError as error:
        assert len(str(error).splitlines()) == 1
