"""The doubts against the true optima. `python -m benchmarks.doubts` does the same on more runs."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.doubts import outcome, results
from kbbbc_core import optimize
from kbbbc_core.analysis import Quantification, doubts, quantify

SMALL = ("key1", "key4", "key7", "key16", "key24", "himmelblau", "schwefel-1d", "egg-crate")
CLOSE_PAIR = "valleys-100_90_50-890_100_10-910_100_10"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "name", "truth", "said"),
    [
        ({"func": "key24", "k": 24}, None, "right", "no doubt"),
        ({"func": "vincent"}, None, "right", "no doubt"),
        ({"func": "key4", "m": 1}, None, "right", "no doubt"),
        ({"func": "key1", "m": 2}, "unconverged", "too high", "too high"),
        ({"func": "key24", "k": 24, "generations": 70}, "unconverged", "too high", "too high"),
        ({"func": "key96", "k": 96, "generations": 400}, "unconverged", "too high", "too high"),
        ({"func": "key96", "k": 96}, "long plateau", "too low", "too low"),
        ({"func": CLOSE_PAIR}, "uneven", "too low", "too low"),
    ],
    ids=str,
)
def test_a_doubt_fits_its_count(arguments, name, truth, said):
    result = optimize(**arguments, seed=1)
    assert list(doubts(result, quantify(result.x))) == [name] * bool(name)
    assert outcome(result, 0.1) == (truth, said)


@pytest.mark.slow
def test_most_wrong_counts_are_doubted_the_right_way_and_most_right_ones_are_not():
    counts = list(results(48, (*SMALL, CLOSE_PAIR)))
    for threshold in (0.1, 0.3):
        tally = Counter(outcome(result, threshold) for result in counts)
        wrong = sum(number for (truth, _), number in tally.items() if truth != "right")
        assert wrong > 40
        assert tally["too high", "too low"] + tally["too low", "too high"] <= 0.02 * wrong
        assert tally["too high", "no doubt"] + tally["too low", "no doubt"] < 0.25 * wrong
        assert tally["right", "no doubt"] > 0.7 * (len(counts) - wrong)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"m": 1},
        {"k": 2},
        {"integrality": True},
        {"periodic": [True, False], "log": [False, True]},
        {"bounds": [(1, 7), (2, 2), (1, 7)]},
        {"bounds": [(1, 1e90), (1e-90, 2e-90)]},
    ],
    ids=str,
)
def test_doubting_takes_any_result_and_evaluates_nothing(options):
    calls = []

    def waves(x):
        calls.append(x)
        return np.cos(2 * x).sum()

    settings = {"bounds": [(1, 7)] * 2, "m": 5, "k": 6, "n": 30, "generations": 20, "seed": 1}
    result = optimize(waves, **settings | options)
    counted, spent = result.quantification, len(calls)
    said = doubts(result, counted)
    assert said == doubts(result, Quantification(counted.scores, counted.distinct))  # as if saved
    assert len(said) <= 1 and len(doubts(result, replace(counted, threshold=1))) <= 1
    assert len(calls) == spent


@pytest.mark.parametrize(("formula", "m"), [("x^2", 3), ("abs(x - 0.3)", 5), ("cosh(x)", 2)])
def test_repeats_of_a_single_optimum_are_not_promised_a_cure(formula, m):
    result = optimize(formula, [(-1, 1)], m=m, generations=200, seed=1)
    (doubt,) = doubts(result, result.quantification).values()
    assert result.quantified > 1 and "one optimum" in doubt and "more generations" not in doubt


@pytest.mark.parametrize("seed", range(3))
def test_centres_that_a_quick_schedule_leaves_on_slopes_are_doubted(seed):
    quick, slow = (
        optimize("himmelblau", m=6, generations=200, schedule=schedule, seed=seed)
        for schedule in ("0.8^i", "0.95^i")
    )
    assert quick.quantified > 4 and "too high" in quick.message
    assert (slow.quantified, doubts(slow, slow.quantification)) == (4, {})
