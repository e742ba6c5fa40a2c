"""What `global_only` adds between rounds: attempts at optima that a sample cannot show.

A restart begins far from the known optima. A hop or a sweep begins at the bottom of a funnel that
has not led to one yet. Each is kept outside fences, which are spheres around the known optima, so
that it does not find those again.
"""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from kbbbc_core.arrays import Floats
from kbbbc_core.search.findings import SAME_PLACE, Finding
from kbbbc_core.search.lows import Lows, Merit
from kbbbc_core.search.polish import polish
from kbbbc_core.search.pursuit import End, Field, pursue
from kbbbc_core.search.space import Probe, Work
from kbbbc_core.search.strategy import Strategy, usual_size
from kbbbc_core.search.surveys.refinement import Refiner
from kbbbc_core.search.zoom.catalogue import EQUALLY_GOOD

_RESTART_PATIENCE, _HOP_PATIENCE = 5, 10
_HOP_FENCE = 0.7  # as a share of the way from a known optimum to the start
_PROMISING = 0.1  # of the scale: an unsettled descent this near the best cost is taken further
_STRIDE_DRAWS = 10  # for each dimension
_SHARPENING_SIGMA = 1e-8  # the first step size at a cusp, whose place is nearly known
_CERTIFYING_RADIUS = 1e-7  # the first trust radius at a point that is already polished
_AT_AN_OPTIMUM = 1e-4  # an unsettled descent this near a known optimum is not resumed
_RESUMING_SIGMA = 2e-3  # the largest first step size of one that is

# A restart draws random points, evaluates those farthest from the known optima, and takes the best.
_RESTART_DRAWS, _RESTART_EVALUATIONS = 100, 10
# Its fences are shares of the way from each known optimum to its start. The least share grows
# with each restart that the optimum has attracted, so that a wide basin stops catching them all.
_LEAST_FENCE, _FENCE_GROWTH, _MOST_GROWN_FENCE = 0.4, 0.03, 0.85
_USUAL_WIDEST_FENCE, _LEAST_FENCE_RANGE = 0.9, 0.1  # the share is drawn from the least up to this

_LEAST_LAG = 1e-3  # of the scale; keeps the merit of a low finite as it nears the best cost
_SHORT_HOP_CHANCE = 0.6  # of reaching no farther than a neighbouring low
_STRIDE_CHANCE = 0.55  # of starting after strides, and not at the low itself
_HOP_SIGMAS, _STRIDE_SIGMAS = (0.02, 0.6), (0.01, 0.09)  # first step sizes, as shares of the move
_MOST_STRIDES = 10
_HOP_MERITS = (Merit("hop", 4, 0, 1), Merit("hop", 3, 2, 1))
_SWEEP_MERIT = Merit("sweep", 3, 1, 6)  # a sweep seldom fails by chance, so a second one can wait
_SMALL, _LARGE = (1, 2), (3, 6)  # populations, in the usual size
_SWEEP_SIGMAS = (0.01, 0.07)
_NEARLY = 1e-4  # of the scale: once the cost changes by less, slopes may finish an attempt


class Hunter:
    def __init__(self, refiner: Refiner) -> None:
        self.refiner, self.space, self.rng = refiner, refiner.space, refiner.rng
        self.scale = 0.0  # from the best cost to the median one
        self._lows = Lows(self.space.d)
        self._listed = 0  # findings that are among the lows
        self._attracted: Counter[bytes] = Counter()  # restarts that each optimum has drawn
        self._sharpened: set[Finding] = set()

    def follow_up(self, evaluations: float) -> Work[None]:
        """Resume doubtful descents, best first. A rugged function leaves too many for all."""
        space, unsettled = self.space, self.refiner.unsettled
        until = space.spent + min(evaluations, space.left / 2)
        while unsettled and space.spent < until:
            descent = unsettled.pop()
            yield from space.follow(self._resume(descent.x, descent.cost))
        unsettled.clear()
        yield from self._sharpen_all()

    def restart(self) -> Work[None]:
        yield from self.space.follow(self._restart(self._field()))
        yield from self._sharpen_all()

    def hop(self) -> Work[None]:
        # By turns the widest funnels, and those that have nearly got there.
        return self._from_a_low(self._hop, _HOP_MERITS[self.rng.integers(2)])

    def sweep(self) -> Work[None]:
        return self._from_a_low(self._sweep, _SWEEP_MERIT)

    def _from_a_low(self, move: Callable[[Field, int], Probe[End]], merit: Merit) -> Work[None]:
        field = self._field()
        lags = (self._lows.costs - field.best_cost) / (self.scale or 1)
        row = self._lows.pick(lags > EQUALLY_GOOD, abs(lags) + _LEAST_LAG, merit)
        yield from self.space.follow(self._restart(field) if row is None else move(field, row))
        yield from self._sharpen_all()

    def _sweep(self, field: Field, row: int) -> Probe[End]:
        """A large population averages the ripples out, and so sees the funnel beneath them."""
        x, reach = self._lows.x[row], self._lows.isolation[row] / 2
        fences = _HOP_FENCE * np.linalg.norm(field.optima - x, axis=1)
        sigma = min(self._between(*_SWEEP_SIGMAS), reach / self.space.d**0.5)
        return (yield from self._attempt(field, x, sigma, fences, _RESTART_PATIENCE, _LARGE))

    def _sharpen_all(self) -> Work[None]:
        while blunt := self._next_blunt():
            yield from self.space.follow(self._sharpen(self._field(), blunt))

    def echoes(self, count: int) -> Floats:
        """Points where the best optima suggest others: near them, and at their own spacings."""
        optima, rng = self._field().optima, self.rng
        if len(optima) < 2:
            return optima[:0]
        gaps = KDTree(optima).query(optima, k=2)[0][:, 1:]
        base, a, b = rng.integers(len(optima), size=(3, count))
        near = optima[base] + gaps[base] * rng.standard_normal((count, self.space.d))
        shifted = (optima[base] + optima[a] - optima[b])[: len(optima) ** 3]
        points = np.vstack([near, shifted])
        return points[((points >= 0) & (points <= 1)).all(axis=1)]

    def _field(self) -> Field:
        findings = self.refiner.findings
        for finding in findings.all[self._listed :]:
            self._lows.add(finding.x, finding.cost, findings.best_cost)
        self._listed = len(findings.all)
        while self.refiner.outdone:
            end = self.refiner.outdone.pop()
            self._lows.add(end.x, end.cost, findings.best_cost)
        poles = (end for end in findings.failures if end.kind == "pole")
        places = [f.x for f in (*self.refiner.best, *poles)]
        return Field(np.array(places).reshape(-1, self.space.d), findings.best_cost, self.scale)

    def _next_blunt(self) -> Finding | None:
        """A best optimum whose cost is not yet known to within the margin, as at a cusp."""
        margin = self.refiner.margin
        best = (f for f in self.refiner.best if f not in self._sharpened)
        return next((f for f in best if f.kind == "rugged" and f.precision > margin / 10), None)

    def _sharpen(self, field: Field, finding: Finding) -> Probe[None]:
        self._sharpened.add(finding)
        size = int(2 * usual_size(self.space.d))
        strategy = Strategy(finding.x, _SHARPENING_SIGMA, size, self.rng)
        unfenced = Field(field.optima[:0], field.best_cost, field.scale)
        end = yield from pursue(strategy, unfenced, np.empty(0), _HOP_PATIENCE)
        if end.cost < finding.cost:
            yield from self._enter(field, end)

    def _enter(self, field: Field, end: End) -> Probe[None]:
        goal = field.best_cost + self.refiner.margin / 1000
        x, cost, precision = yield from polish(end.x, end.cost, goal, field, self.rng)
        if not self.refiner.findings.improve(x, cost, precision):
            yield from self.refiner.certify(x, cost, radius=_CERTIFYING_RADIUS)

    def _resume(self, x: Floats, cost: float) -> Probe[None]:
        field = self._field()
        distances = np.linalg.norm(field.optima - x, axis=1)
        if cost > field.best_cost + _PROMISING * self.scale:
            self._lows.add(x, cost, field.best_cost)
        elif distances.min(initial=1) > _AT_AN_OPTIMUM:
            sigma = min(_RESUMING_SIGMA, distances.min(initial=1) / 10)
            yield from self._attempt(field, x, sigma, _HOP_FENCE * distances, _HOP_PATIENCE)

    def _restart(self, field: Field) -> Probe[None]:
        d, rng, lows = self.space.d, self.rng, self._lows
        traps = lows.traps(lows.costs > field.best_cost + self.refiner.margin)
        field = replace(field, optima=np.vstack([field.optima, traps]))
        points = rng.random((_RESTART_DRAWS, d))
        clearances = cdist(points, field.optima).min(axis=1, initial=np.inf)
        points = points[np.argsort(-clearances)[:_RESTART_EVALUATIONS]]
        x = points[(yield points).argmin()]
        distances = np.linalg.norm(field.optima - x, axis=1)
        drawn = np.array([self._attracted[optimum.tobytes()] for optimum in field.optima])
        least = np.minimum(_LEAST_FENCE + _FENCE_GROWTH * drawn, _MOST_GROWN_FENCE)
        leeway = np.maximum(_USUAL_WIDEST_FENCE - least, _LEAST_FENCE_RANGE)
        fences = distances * (least + rng.random() * leeway)
        sigma = distances.min(initial=d**0.5 / 2) / (4 * d**0.5)
        end = yield from self._attempt(field, x, sigma, fences, _RESTART_PATIENCE)
        if end.reason == "fenced":
            self._attracted[field.optima[end.fence].tobytes()] += 1
            self.refiner.findings.sights(field.optima[end.fence], SAME_PLACE)

    def _hop(self, field: Field, row: int) -> Probe[End]:
        d, rng, lows = self.space.d, self.rng, self._lows
        x, reach = lows.x[row], lows.isolation[row] / 2
        neighbours, distances = lows.around(row)
        if len(neighbours) > 2 and rng.random() < _SHORT_HOP_CHANCE:
            reach = min(reach, rng.choice(distances[1:]))
        sigma = reach / d**0.5 * self._between(*_HOP_SIGMAS)
        if rng.random() < _STRIDE_CHANCE and len(neighbours) > 3:
            start = yield from self._stride(field, x, lows.costs[row], lows.x[neighbours])
            stride = float(np.linalg.norm(start - x))
            x, sigma = start, stride / d**0.5 * self._between(*_STRIDE_SIGMAS) or sigma
        fences = _HOP_FENCE * np.linalg.norm(field.optima - x, axis=1)
        return (yield from self._attempt(field, x, sigma, fences, _HOP_PATIENCE))

    def _stride(self, field: Field, start: Floats, cost: float, lows: Floats) -> Probe[Floats]:
        """Step by differences between lows while that helps: ripples tend to be evenly spaced."""
        x, fences = start, np.linalg.norm(field.optima - start, axis=1) / 2
        for _ in range(_MOST_STRIDES):
            a, b = self.rng.integers(len(lows), size=(2, _STRIDE_DRAWS * self.space.d))
            points = np.unique(np.clip(x + (lows[a] - lows[b])[a != b], 0, 1), axis=0)
            points = points[(cdist(points, field.optima) > fences).all(axis=1)]
            if len(points) == 0:
                break
            costs = yield points
            if costs.min() < cost or x is start:  # the first step is taken even if it is uphill
                x = points[costs.argmin()]
            if costs.min() >= cost:
                break
            cost = float(costs.min())
        return x

    def _attempt(
        self,
        field: Field,
        x: Floats,
        sigma: float,
        fences: Floats,
        patience: float,
        sizes: tuple[float, float] = _SMALL,
    ) -> Probe[End]:
        size = int(usual_size(self.space.d) * self._between(*sizes))
        strategy = Strategy(x, sigma, size, self.rng)
        end = yield from pursue(strategy, field, fences, patience, until=_NEARLY)
        is_promising = end.cost <= field.best_cost + patience * _NEARLY * self.scale
        if end.reason == "converged" and is_promising:
            if (yield from self.refiner.finish(end.x, end.cost)):
                return end
            end = yield from pursue(strategy, field, fences, patience)
        if end.reason == "converged" and end.cost <= field.best_cost + self.refiner.margin:
            yield from self._enter(field, end)
        elif end.reason != "fenced" and end.cost < np.inf:
            self._lows.add(end.x, end.cost, field.best_cost)
        return end

    def _between(self, least: float, most: float) -> float:
        """Log-uniform: the right scale is unknown."""
        return least * (most / least) ** self.rng.random()
