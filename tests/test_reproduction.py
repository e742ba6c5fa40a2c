"""Elitist runs of 1000 generations against the paper's Table 3."""

import numpy as np
import pytest

from benchmarks.reproduction import PAPER_A_SRC
from kbbbc_core import optimize


@pytest.mark.parametrize("paper_id", PAPER_A_SRC)
def test_detection_and_accuracy_match_the_paper(paper_id):
    results = [optimize(paper_id, seed=seed) for seed in range(3 if paper_id == "f12" else 10)]
    assert np.mean([r.accuracy.detected / r.settings.m for r in results]) >= 0.99
    assert 0.5 <= np.mean([r.accuracy.a_src for r in results]) / PAPER_A_SRC[paper_id] <= 2


def test_quantification_counts_the_optima_that_k_equal_m_keeps():
    results = [optimize("key24", k=24, seed=seed) for seed in range(20)]
    assert all(r.accuracy.detected < 24 for r in results)
    assert sum(r.quantified == r.accuracy.detected for r in results) >= 18
