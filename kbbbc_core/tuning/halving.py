"""Successive halving over k, n and the bang: many settings on one seed, few on many."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from kbbbc_core.algorithm import Settings, derived_k
from kbbbc_core.problems import Problem
from kbbbc_core.tuning.candidates import Candidate

_CANDIDATES = 32  # new ones in a bracket
_EXPLORING_BRACKETS = 3  # later ones have long runs, so they mostly try settings near the best
_CARRIED = 4  # how many of the best go on to such a bracket
# The ranges that candidates are drawn from, evenly on a log scale. That of k runs from a multiple
# of m to a multiple of the paper's k.
_LEAST_K_AN_OPTIMUM, _MOST_OF_PAPERS_K = 1.25, 4
_POINTS_A_CLUSTER, _STRENGTHS = (2, 20), (0.02, 2.5)
# A geometric schedule is (1 - decay)^i. One new candidate in four keeps Eq. 3, which explores for
# longer, so that it can still win.
_DECAYS, _MOST_DECAY, _EQ_3_EVERY = (0.02, 0.35), 0.6, 4
_MUTATION = np.array([0.25, 0.35, 0.4, 0.3])  # the standard deviations of those four's logarithms
# Each rung: how many candidates go on, how many mutations of the best join them, and the share of
# the seeds that they run on.
_RUNGS = ((10, 8, 1 / 8), (5, 5, 1 / 3), (3, 0, 1))
# The last rung has enough seeds to look for so many optima in all, within these limits. Many optima
# average out within one run, so they need fewer seeds.
_OPTIMA_SEEN, _SEEDS = 240, (8, 24)
_LEEWAY = 2.5  # a candidate's next runs are this many times as long as it has needed so far
_LEAST_PASSING = 3  # if fewer reach the target on the first seed, the bracket's runs are too short


@dataclass(eq=False)
class SuccessiveHalving:
    """`base` has m, and the settings that are not varied. Methods yield the evaluations spent.

    As in Hyperband, a *bracket* is one pass from many candidates to a few, and a *rung* is one of
    its stages. Candidates are ranked by what it costs them to reach `aim`. `target` is lower: a
    candidate that cannot reach it gets no more runs.
    """

    problem: Problem
    base: Settings
    tolerance: float
    target: float
    aim: float
    seed: int
    geometric: bool = False

    def __post_init__(self) -> None:
        self._dimensions = 3 + self.geometric  # k, n/k, the strength, and perhaps the decay
        self.candidates: list[Candidate] = []
        self.finalists: list[Candidate] = []  # of the last bracket, best first
        self._starters: list[Candidate] = []  # those that began the last bracket
        self._rng = np.random.default_rng(self.seed)
        self._first_seed = int(self._rng.integers(2**30, 2**31))  # far from those that people type

    def bracket(self, evaluations: float, is_last: bool) -> Iterator[int]:
        """Try new candidates, none of whose first runs takes more evaluations than that."""
        self.finalists, levels = [], list(self._latin_hypercube())
        if len(self.candidates) >= _EXPLORING_BRACKETS * _CANDIDATES:
            best = self._ranked(self._starters)[:_CARRIED]
            levels = [*levels[:_CARRIED], *map(self._levels, best), *map(self._mutated, best * 2)]
        pool = self._starters = self._added(levels)
        yield from self._run(pool, 1, evaluations)
        if sum(each.cost(self.target) < np.inf for each in pool) < _LEAST_PASSING and not is_last:
            return
        seeds = int(np.clip(_OPTIMA_SEEN / self.base.m, *_SEEDS))
        for kept, mutated, share in _RUNGS:
            pool = self._ranked(pool)[:kept]
            evaluations = min(_LEEWAY * evaluations, _LEEWAY * pool[len(pool) // 2].cost(self.aim))
            pool += self._added(self._mutated(pool[n % 3 % len(pool)]) for n in range(mutated))
            yield from self._run(pool, max(2, round(share * seeds)), evaluations)
            evaluations /= _LEEWAY
        self.finalists = [each for each in self._ranked(pool) if each.shares.max() >= self.target]

    def _run(self, pool: list[Candidate], seeds: int, evaluations: float) -> Iterator[int]:
        """All get the same seeds: common random numbers make their comparison less noisy."""
        for candidate in pool:
            length = min(evaluations, _LEEWAY * candidate.cost(self.aim))
            for number in range(len(candidate.runs), seeds):
                yield from candidate.run(
                    self.problem, self._first_seed + number, length, self.tolerance
                )
                misses = len(candidate.runs) * (1 - candidate.shares.max())
                if misses > seeds * (1 - self.target) + 1e-9:
                    break  # even perfect runs on the other seeds would leave it short

    def _ranked(self, pool: list[Candidate]) -> list[Candidate]:
        return sorted(pool, key=lambda each: (each.cost(self.aim), -each.shares.max()))

    def _latin_hypercube(self) -> Iterable[np.ndarray]:
        m, d = self.base.m, self.problem.d
        ks = _LEAST_K_AN_OPTIMUM * m, _MOST_OF_PAPERS_K * derived_k(m, d)
        low, high = np.log([ks, _POINTS_A_CLUSTER, _STRENGTHS, _DECAYS][: self._dimensions]).T
        strata = self._rng.permuted(np.tile(np.arange(_CANDIDATES), (len(low), 1)), axis=1).T
        levels = np.exp(low + (high - low) * (strata + 0.5) / _CANDIDATES)
        levels[::_EQ_3_EVERY, 3:] = 0
        return levels

    def _levels(self, candidate: Candidate) -> np.ndarray:
        s = candidate.settings
        return np.array([s.k, s.n / s.k, s.bang_strength, candidate.decay][: self._dimensions])

    def _mutated(self, candidate: Candidate) -> np.ndarray:
        steps = _MUTATION[: self._dimensions] * self._rng.normal(size=self._dimensions)
        return self._levels(candidate) * np.exp(steps)

    def _added(self, levels: Iterable[np.ndarray]) -> list[Candidate]:
        least_n = max(len(self.problem.x0), self.base.elites)
        new = []
        for clusters, points_each, strength, *decays in levels:
            k = max(self.base.m, round(clusters))
            n = k * max(1, round(points_each), -(-least_n // k))
            decay = _rounded(min(sum(decays), _MOST_DECAY))
            schedule = f"{1 - decay:g}^i" if decay else self.base.schedule
            changed = replace(
                self.base, k=k, n=n, bang_strength=_rounded(strength), schedule=schedule
            )
            new.append(Candidate(changed, decay))
        self.candidates += new
        return new


def _rounded(level: float) -> float:
    return float(f"{level:.2g}")
