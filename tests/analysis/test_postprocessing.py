import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from kbbbc_core import InputError, get_problem, identify, quantify
from kbbbc_core.analysis import measure
from tests.clouds import clouds


@st.composite
def converged(draw):
    """Tight groups on a lattice, and the group that each point belongs to."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    sites = rng.permutation(np.indices((6, 6)).reshape(2, -1).T)[: draw(st.integers(2, 20))]
    # Few repeats: a long plateau loosens the slope test until it undercounts.
    repeats = rng.integers(len(sites), size=draw(st.integers(0, min(5, len(sites) // 2))))
    owners = rng.permutation(np.concatenate([np.arange(len(sites)), repeats]))
    return sites[owners] + 1e-5 * rng.normal(size=(len(owners), 2)), owners


@given(converged(), st.booleans())
def test_identification_takes_the_best_of_each_group_best_first(population, maximize):
    points, owners = population
    values, best = np.random.default_rng(0).random(len(points)), max if maximize else min
    found = identify(points, values, len(set(owners)), maximize)
    expected = sorted((best(values[owners == o]) for o in set(owners)), reverse=maximize)
    assert found.fun.tolist() == expected
    assert abs(found.x[found.groups] - points).max() < 1e-3


@given(converged())
def test_quantification_counts_the_groups(population):
    points, owners = population
    assert quantify(points).count == len(set(owners))


@given(clouds(most=25))
def test_the_count_is_that_of_the_printed_loop(points):
    result, m = quantify(points), len(points)
    score = dict(zip(result.ks, result.scores, strict=True))
    count = m
    for k in range(m - 1, 1, -1):
        if (score[m] - score[k]) / (1 - (k - 1) / (m - 1)) < 0.1:
            count = k
    assert (score[m], result.count) == (1, count)


@pytest.mark.parametrize(
    ("points", "count"),
    [([1], 1), ([1, 2], 2), ([1, 1], 1), ([1, 1, 1, 1], 1), ([1, 1, 2, 2, 2, 3], 3)],
)
def test_tiny_sets_and_exact_duplicates(points, count):
    result = quantify(np.array(points)[:, None])
    assert result.count == count
    assert np.isfinite(result.scores).all()


@pytest.mark.parametrize("points", [[], [1, 2], [[1], [np.nan]], [["a"]], [[1], [1, 2]]])
def test_bad_points_are_refused(points):
    with pytest.raises(InputError, match="points must be"):
        quantify(points)


def test_accuracy_sums_unsquared_distances_and_matches_one_to_one():
    problem = get_problem("key4")
    z = problem.optima.x
    x = np.array([z[0] + 0.02, z[0] + 0.001, z[1] - 0.003, z[2] + 0.1])
    accuracy = measure(problem, x, problem(x))
    assert accuracy.matches.tolist() == [1, 2, -1, -1]
    assert accuracy.a_src == pytest.approx(0.004)
    assert accuracy.a_obj == pytest.approx((problem(x[1:3]) - problem(z[:2])).sum())


def test_with_nothing_detected_accuracy_is_not_a_perfect_zero():
    accuracy = measure(get_problem("key4"), np.array([[0.25]]), np.array([20.5]))
    assert accuracy.detected == 0
    assert np.isnan(accuracy.a_src)
