"""k-BBBC itself: settings, bang and crunch, the generation loop, replay."""

from kbbbc_core.algorithm.generation import Generation, Survivors
from kbbbc_core.algorithm.loop import evolve
from kbbbc_core.algorithm.run import Run
from kbbbc_core.algorithm.settings import CRUNCHES, Settings, advice, derived_k, derived_n
from kbbbc_core.algorithm.variant import Variant
from kbbbc_core.algorithm.warming import warm_up
from kbbbc_core.fallback import kernels_only
from kbbbc_core.kernel_cache import delegate_compiling

__all__ = [
    "CRUNCHES",
    "Generation",
    "Run",
    "Settings",
    "Survivors",
    "Variant",
    "advice",
    "delegate_compiling",
    "derived_k",
    "derived_n",
    "evolve",
    "kernels_only",
    "warm_up",
]
