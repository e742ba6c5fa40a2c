"""The bang's stand-in must give the kernel's last bits."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from kbbbc_core.algorithm.fused import KERNELS_FUSE, fused_multiply_add
from kbbbc_core.algorithm.operators import _spread, _spread_in_numpy

SIZES = st.floats(1e-100, 1e100) | st.integers(1, 2**54).map(float)
NUMBERS = st.just(0.0) | SIZES | SIZES.map(lambda x: -x)


@given(NUMBERS, NUMBERS, NUMBERS)
@example(1 + 2.0**-27, 1 - 2.0**-27, 2.0**53 + 2)  # rounding twice would meet a false tie
@example(1 + 2.0**-30, 1 - 2.0**-30, 2.0**53 + 2)
@example(0.1, 10.0, -1.0)
def test_it_rounds_once(a, b, c):
    exact = Fraction(a) * Fraction(b) + Fraction(c)
    assert fused_multiply_add(np.array([a]), np.array([b]), np.array([c]))[0] == float(exact)


@pytest.mark.skipif(not KERNELS_FUSE, reason="the stand-in is not used on this processor")
@given(st.integers(1, 40), st.integers(1, 9), st.integers(-150, 150), st.integers(0, 999))
def test_the_bang_is_the_kernels(d, k, exponent, seed):
    rng, size = np.random.default_rng(seed), 10.0**exponent
    centres, draws = size * rng.normal(size=(k, d)), rng.random((50, d))
    centres.setflags(write=False)
    rest = centres, size * rng.random(d) ** 8, np.full(d, -2 * size), np.full(d, 2 * size)
    plain = draws.copy()
    assert (_spread.__wrapped__(draws, *rest) == _spread_in_numpy(plain, *rest)).all()
    assert (draws == plain).all()
