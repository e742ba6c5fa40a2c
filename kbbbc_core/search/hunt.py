"""What `global_only` adds between rounds: attempts at optima that a sample cannot show.

Each begins at or near a low that has not led to an optimum yet. It is kept outside fences, which
are spheres around the known optima, so that it does not find those again.
"""

from collections.abc import Callable

import numpy as np

from kbbbc_core.arrays import Floats
from kbbbc_core.lazy import spatial
from kbbbc_core.search import starts
from kbbbc_core.search.findings import SAME_PLACE, Finding
from kbbbc_core.search.lows import Low, Lows, Merit
from kbbbc_core.search.polish import polish
from kbbbc_core.search.pursuit import End, Field, pursue
from kbbbc_core.search.space import Probe, Work
from kbbbc_core.search.strategy import Strategy, usual_size
from kbbbc_core.search.surveys.refinement import Refiner
from kbbbc_core.search.zoom.ties import EQUALLY_GOOD

_FENCE = 0.7  # as a share of the way from a known optimum to the start
_NEARLY = 1e-4  # of the scale: once the cost changes by less, slopes may finish an attempt
_SHARPENING_SIGMA, _SHARPENING_PATIENCE = 1e-8, 10  # at a cusp, whose place is nearly known
_CERTIFYING_RADIUS = 1e-10  # so small that a point which is already polished is only tested

_SCOUT, _HOP = Merit("scout", 2, 1, 0), Merit("hop", 2, 1.5, 2)
_SWEEP = Merit("sweep", 2, 1, 6)  # a sweep seldom fails by chance, so a second one can wait
_DIG, _DIG_SWEEP_CHANCE = Merit("hop", 4, 0.25, 1), 0.1


class Hunter:
    def __init__(self, refiner: Refiner) -> None:
        self.refiner, self.space, self.rng = refiner, refiner.space, refiner.rng
        self.scale = 0.0  # of the costs: see `cost_scale`
        self._sharpened: set[Finding] = set()
        self.forget()

    def forget(self) -> None:
        self._lows = Lows(self.space.d)
        self._listed = 0  # findings that are among the lows

    def scout(self) -> Work[None]:
        return self._move(self._scout, _SCOUT)

    def hop(self) -> Work[None]:
        return self._move(self._hop, _HOP)

    def sweep(self) -> Work[None]:
        return self._move(self._sweep, _SWEEP)

    def dig(self) -> Work[None]:
        """Again and again in the widest funnels, however poor their lows."""
        return self._move(self._sweep if self.rng.random() < _DIG_SWEEP_CHANCE else self._hop, _DIG)

    def _move(self, attempt: Callable[[Field, Low], Probe[End]], merit: Merit) -> Work[None]:
        field, lows = self._field(), self._lows
        lags = (lows.costs - field.best_cost) / (self.scale or 1)
        eligible = lows.is_unscouted if merit is _SCOUT else lags > EQUALLY_GOOD
        if low := lows.pick(eligible, lags, merit):
            yield from self.space.follow(attempt(field, low))
        while blunt := self._next_blunt():
            yield from self.space.follow(self._sharpen(self._field(), blunt))

    def _scout(self, field: Field, low: Low) -> Probe[End]:
        end = yield from self._attempt(field, starts.scout(low, self.rng))
        if end.reason == "fenced":  # it would have found that optimum again
            self.refiner.findings.sights(field.optima[end.fence], SAME_PLACE)
        return end

    def _hop(self, field: Field, low: Low) -> Probe[End]:
        start = yield from starts.hop(low, field.optima, self.rng)
        return (yield from self._attempt(field, start))

    def _sweep(self, field: Field, low: Low) -> Probe[End]:
        return self._attempt(field, starts.sweep(low, self.rng))

    def echoes(self, count: int) -> Floats:
        """Points where the best optima suggest others: near them, and at their own spacings."""
        optima, rng = self._field().optima, self.rng
        if len(optima) < 2:
            return optima[:0]
        gaps = spatial.KDTree(optima).query(optima, k=2)[0][:, 1:]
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
        for x, cost in self.refiner.take_leads():
            self._lows.add(x, cost, findings.best_cost, is_lead=True)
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
        end = yield from pursue(strategy, unfenced, np.empty(0), _SHARPENING_PATIENCE)
        if end.cost < finding.cost:
            yield from self._enter(field, end)

    def _enter(self, field: Field, end: End) -> Probe[None]:
        goal = field.best_cost + self.refiner.margin / 1000
        x, cost, precision = yield from polish(end.x, end.cost, goal, field, self.rng)
        if not self.refiner.findings.improve(x, cost, precision):
            yield from self.refiner.certify(x, cost, radius=_CERTIFYING_RADIUS)
            self.refiner.findings.improve(x, cost, precision)  # or it would be sharpened again

    def _attempt(self, field: Field, start: starts.Start) -> Probe[End]:
        d, patience = self.space.d, start.patience
        size = int(usual_size(d) * start.size)
        strategy = Strategy(start.x, start.spread / d**0.5, size, self.rng)
        fences = _FENCE * np.linalg.norm(field.optima - start.x, axis=1)
        end = yield from pursue(strategy, field, fences, patience, until=_NEARLY)
        is_promising = end.cost <= field.best_cost + patience * _NEARLY * self.scale
        if end.reason == "converged" and is_promising:
            if (yield from self.refiner.finish(end.x, end.cost)):
                return end
            end = yield from pursue(strategy, field, fences, patience)
        if end.reason == "fenced" or end.cost == np.inf:
            return end
        if end.cost <= field.best_cost + self.refiner.margin:
            yield from self._enter(field, end)
        else:
            self._lows.add(end.x, end.cost, field.best_cost)
        return end
