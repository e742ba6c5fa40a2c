"""SIMD vectors of eight floats, inside kernels. A lane is one of a vector's eight slots.

Clusters hold about twenty points, too few for the compiler to vectorise a loop over them by itself.
These are plain LLVM vector operations, which it maps to whatever the processor has. They are
defined in `intrinsics`, which is imported with the first kernel that uses one.
"""

from typing import Any

from kbbbc_core.compiled import Deferred

WIDTH = 8
Lanes = Any  # exists only in compiled code


def _operation(name: str) -> Any:
    def make() -> Any:
        import kbbbc_core.clustering.intrinsics as intrinsics

        return getattr(intrinsics, name)

    return Deferred(make)


add_squared_difference = _operation("add_squared_difference")
bits_less = _operation("bits_less")
broadcast = _operation("broadcast")
greater = _operation("greater")
greatest = _operation("greatest")
least = _operation("least")
lesser = _operation("lesser")
load = _operation("load")
lowest_bit = _operation("lowest_bit")
minus = _operation("minus")
plus = _operation("plus")
store = _operation("store")
total = _operation("total")
where_less = _operation("where_less")
