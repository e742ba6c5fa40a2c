"""Random streams that depend on the seed and the generation alone, which makes replay exact."""

import numpy as np

# NumPy's own jump between PCG64 streams: 2**128 divided by the golden ratio.
_JUMP = 0x9E3779B97F4A7C15F39CC0605CEDC835


class Streams:
    """Stream s is PCG64DXSM(seed) advanced by s jumps. Each is valid until the next is taken.

    Rewinding one generator is ten times cheaper than making a new one, which shows on small runs.
    """

    def __init__(self, seed: int) -> None:
        self._bits = np.random.PCG64DXSM(seed)
        self._origin = self._bits.state
        self._generator = np.random.Generator(self._bits)

    def for_bang(self, generation: int) -> np.random.Generator:
        return self._stream(2 * generation)

    def for_clustering(self, generation: int) -> np.random.Generator:
        return self._stream(2 * generation + 1)

    def _stream(self, number: int) -> np.random.Generator:
        self._bits.state = self._origin
        self._bits.advance(number * _JUMP % 2**128)
        return self._generator
