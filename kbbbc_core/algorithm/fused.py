"""a·b + c with one rounding, as the processor's fused multiply-add gives it, in plain NumPy.

The method is Boldo and Melquiond's (2008): split the product and the sum exactly, and round what
is left over to odd.
"""

import numba
import numpy as np
from llvmlite.binding import get_host_cpu_features

from kbbbc_core.arrays import Floats

_SPLITTER = 2.0**27 + 1  # Dekker's: it parts a float's 53 bits into halves
SAFE_SIZES = 1e-200, 1e200  # of a factor: between these, no step overflows or underflows


def _do_kernels_fuse() -> bool:
    """True only where it is certain: on an x86 that can, if Numba compiles for that processor."""
    if numba.config.CPU_NAME or numba.config.CPU_FEATURES or not numba.config.ENABLE_AVX:
        return False
    try:
        return bool(get_host_cpu_features().get("fma"))
    except RuntimeError:  # LLVM cannot tell on this system
        return False


KERNELS_FUSE = _do_kernels_fuse()


def fused_multiply_add(a: Floats, b: Floats, c: Floats) -> Floats:
    (a_high, a_low), (b_high, b_low), product = _halves(a), _halves(b), a * b
    lost = a_high * b_high - product + a_high * b_low + a_low * b_high + a_low * b_low
    total, carried = _exact_sum(c, product)
    rest, last = _exact_sum(carried, lost)
    must_move = (last != 0) & (rest.view(np.int64) & 1 == 0)
    return total + np.nextafter(rest, np.copysign(np.inf, last), out=rest, where=must_move)


def _halves(x: Floats) -> tuple[Floats, Floats]:
    scaled = _SPLITTER * x
    high = scaled - (scaled - x)
    return high, x - high


def _exact_sum(a: Floats, b: Floats) -> tuple[Floats, Floats]:
    """The rounded sum, and what the rounding lost."""
    total = a + b
    b_part = total - a
    return total, (a - (total - b_part)) + (b - b_part)
