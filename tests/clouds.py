"""Point sets for property-based tests."""

import numpy as np
from hypothesis import strategies as st


@st.composite
def clouds(draw, most=400, dimensions=(1, 2, 3, 8)):
    """Blobs that range from well apart to fully merged, with no two points alike."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    n, d = draw(st.integers(3, most)), draw(st.sampled_from(dimensions))
    blobs = rng.random((draw(st.integers(1, 30)), d))
    spread = draw(st.sampled_from([1e-3, 0.02, 0.1, 1.0]))
    return blobs[np.sort(rng.integers(len(blobs), size=n))] + spread * rng.normal(size=(n, d))


@st.composite
def lattice_clouds(draw):
    """Few distinct points, so duplicates and ties abound."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    shape = draw(st.integers(2, 60)), draw(st.integers(1, 3))
    return rng.integers(draw(st.integers(1, 4)), size=shape).astype(float)


def nearest(points, centres):
    return ((points[:, None] - centres) ** 2).sum(axis=2).argmin(axis=1)


def partition(labels):
    return {frozenset(np.flatnonzero(labels == label)) for label in set(labels)}
