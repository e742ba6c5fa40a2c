"""Find the columns that are not variables, from their contents.

A variable converges with the others, or the value depends on it. A column that does neither is
bookkeeping: a counter, a clock, a label or a start point. One that is a function of the variables
is an output.
"""

from collections.abc import Collection
from dataclasses import dataclass, field

import numpy as np

from kbbbc_core.arrays import Bools, Floats
from kbbbc_core.files.population.roles import contents
from kbbbc_core.files.population.roles.dependence import (
    CLOSE,
    FEWEST_ROWS,
    LIKELY,
    MOST_FITTED,
    Fit,
    close_pairs,
    correlation,
    density_score,
    differences,
    fit,
    has_converged,
    ranks,
    sample,
)
from kbbbc_core.lazy import spatial

COUNTER, TIME, START, OUTPUT = "counters or labels", "times", "start points", "other measures"
CONSTANT = "constant"
_SCATTERED, _UNRELATED = "scattered where the others converge", "the value does not depend on it"
_EXACT = 0.02  # a fit's error, as a share of the column's spread
_FEW_LEVELS = 6  # a grid's variable with up to this many levels may be best at any of them
_SIGNIFICANT = 3.3  # a z-score that chance gives once in a thousand


@dataclass
class Findings:
    left_out: dict[int, str] = field(default_factory=dict)  # each with the reason
    # Columns that the contents neither prove nor rule out as variables.
    unsure: list[int] = field(default_factory=list)


class Elimination:
    """Finds which of `columns` are not variables, given the column that holds the value.

    Each of `groups`, such as x1, x2, …, is kept or dropped as a whole. `starts` are the columns
    named like start points, which are dropped unless the value depends on them. `kept` holds the
    columns that may still be variables, and each `drop_` method rules some out.
    """

    def __init__(
        self,
        numbers: Floats,
        columns: list[int],
        value: int,
        groups: Collection[Collection[int]],
        starts: Collection[int],
    ) -> None:
        *rows, self.f = sample(numbers[:, [*columns, value]]).T
        self.data = dict(zip(columns, rows, strict=True))
        self.numbers, self.value, self.groups, self.starts = numbers, value, groups, starts
        self.kept, self.found = list(columns), Findings()
        self.needed: set[int] = set()  # the value was seen to depend on these
        self.steady: set[int] = set()  # these agree within each cluster of rows
        self.counts = {c for c in columns if contents.may_be_counter(numbers[:, c])}
        self.clocks = {c for c in columns if contents.may_be_clock(numbers[:, c])}

    def findings(self) -> Findings:
        if len(self.f) >= FEWEST_ROWS and len(self.kept) > 1:
            self.drop_copies_of_value()
            self.drop_scattered()
            self.drop_unrelated()
            self.drop_outputs()
        self.judge_the_rest()
        return self.found

    def x(self, columns: Collection[int]) -> Floats:
        return np.array([self.data[c] for c in columns]).reshape(len(columns), len(self.f)).T

    def is_far_side(self, column: int) -> bool:
        """Whether the value's column lies between this one and the first likely variable."""
        plain = [c for c in self.kept if c not in self.counts and c not in self.clocks]
        return bool(plain) and (plain[0] < self.value) != (column < self.value)

    def drop(self, reasons: dict[int, str]) -> None:
        for group in self.groups:
            if not all(c in reasons or c not in self.kept for c in group):
                reasons = {c: reason for c, reason in reasons.items() if c not in group}
        if kept := [c for c in self.kept if c not in reasons]:
            self.kept = kept
            self.found.left_out |= reasons

    def drop_copies_of_value(self) -> None:
        """Drop the best value so far, and the value in other units."""
        values = self.numbers[:, self.value]
        real = [c for c in self.kept if c not in self.counts]
        is_varied = len(np.unique(self.f)) >= FEWEST_ROWS
        alike = {c for c in real if is_varied and abs(correlation(self.data[c], self.f)) > 1 - 1e-4}
        alike |= {c for c in real if self._is_stray(c) and contents.is_linear(self.data[c], self.f)}
        # The value may simply rise with one variable, so a copy must also stand next to it.
        others = [c for c in real if c not in alike and c not in self.clocks]
        apart = {c for c in alike if any((c < o) != (self.value < o) for o in others)}
        copies = {c for c in alike if self._is_stray(c) or c not in apart}
        copies |= {c for c in self.kept if contents.is_running_best(self.numbers[:, c], values)}
        # Along a single descent, every variable may fall just as the value does.
        if len({*real} - copies - self.clocks) > 1 and others:
            self.drop(dict.fromkeys(copies, OUTPUT))

    def drop_scattered(self) -> None:
        """Drop the columns that differ between rows which agree in the converged columns."""
        suspects = self.counts | self.clocks
        plain = [c for c in self.kept if c not in suspects and np.ptp(self.data[c]) > 0]
        # With many optima or wide clusters no single column looks converged, so then try them all.
        for core in ([c for c in plain if has_converged(self.data[c])], plain):
            if core and (pairs := close_pairs(self.x(core))).any():
                break
        else:
            return
        jitter = max(np.median(differences(self.data[c])[pairs]) for c in core)
        scattered = [c for c in self.kept if c not in core and self._is_scattered(c, pairs, jitter)]
        self.steady = {*self.kept} - {*scattered}
        self.needed |= {c for c in scattered if self._affects_value(c, scattered, pairs)}
        scattered = [c for c in scattered if c not in self.needed]
        others = [c for c in scattered if c not in suspects and c not in self.starts]
        reasons = {c: self._kind(c, _SCATTERED) for c in scattered}
        among = [c for c in scattered if any((c < self.value) == (k < self.value) for k in core)]
        if len(core) == 1 and not self._is_tied(pairs):  # one column alone is slight evidence
            self.found.unsure += [c for c in among if c in self.counts]
            reasons = {c: why for c, why in reasons.items() if c not in among or c in self.starts}
        # A scattered real column among the variables may be a variable with little effect. But if
        # there are exactly as many as have converged, and they come first, they are start points.
        unsure = [c for c in others if c in among]
        if len(unsure) == len(core) > 1 and unsure[0] < core[0]:
            reasons |= dict.fromkeys(unsure, START)
        else:
            # Times and counts are never negative, so dropping a signed column needs firm evidence.
            size = abs(self.x(core)).max()
            firm = [c for c in unsure if np.ptp(self.data[c]) > size / 10 and self._is_tied(pairs)]
            stay = [c for c in unsure if self.data[c].min() < 0 and c not in firm]
            self.found.unsure += [c for c in stay if np.ptp(self.data[c]) > size / 10]
            reasons = {c: why for c, why in reasons.items() if c not in stay}
            self.found.unsure += [c for c in unsure if c in reasons and not self._is_grouped(c)]
        self.drop(reasons)

    def _is_scattered(self, column: int, pairs: Bools, jitter: float) -> bool:
        gaps = differences(self.data[column])
        near = gaps[pairs].mean()
        if column in self.clocks:  # rows of one cluster are often written consecutively
            return bool(near > 3 * CLOSE * gaps.max())
        # A variable that is equal at all optima holds only jitter, no wider than the others'.
        is_wide = column in self.counts or near > 20 * jitter
        # Start points that reach one optimum share a basin, so they are closer than random pairs.
        return bool(is_wide and near > gaps.mean() / (10 if self._is_tied(pairs) else 3))

    def _is_tied(self, pairs: Bools) -> bool:
        """Whether the paired rows agree in the value, to within a local search's tolerance."""
        # The value tends to 0, so its whole range may be tolerance.
        is_error = 0 <= self.f.min() <= np.median(self.f) / 5
        size = max(np.ptp(self.f), abs(self.f).max() / 100, 0.1 * is_error)
        return bool(np.quantile(differences(self.f)[pairs], 0.9) <= 1e-4 * size)

    def _affects_value(self, column: int, scattered: list[int], pairs: Bools) -> bool:
        """Whether the value changes with it, among rows that agree in the converged columns."""
        own, changes = differences(self.data[column]), differences(self.f)
        if column in self.clocks or self._is_tied(pairs):
            return False
        counts = [c for c in scattered if c != column and c in self.counts]
        others = [differences(self.data[c]) == 0 for c in counts]
        alone = np.logical_and.reduce([pairs, own > 0, *others])
        is_repeat = pairs & (own == 0)
        if alone.sum() >= len(self.f) / 4 and is_repeat.mean() < pairs.mean() / len(self.f):
            return self._has_effect(column, alone)  # a grid
        # If the value depends on it, the pairs that are closest in it are closer in value too.
        nearest = pairs & (own <= np.quantile(own[pairs], min(0.5, max(0.1, 20 / pairs.sum()))))
        is_closer = bool(changes[nearest].mean() < changes[pairs].mean() / 2)
        return is_closer or self._has_effect(column, pairs & (own > 0), least=2 * _SIGNIFICANT)

    def _has_effect(self, column: int, pairs: Bools, least: float = _SIGNIFICANT) -> bool:
        """Whether some level of the column is consistently better or worse than its paired rows."""
        partners = spatial.distance.squareform(pairs)
        rows = partners.any(axis=1)
        wins = (np.sign(self.f[:, None] - self.f) * partners).sum(axis=1)[rows]
        shares = wins / partners.sum(axis=1)[rows]
        return len(shares) > 1 and _is_related(shares, self.data[column][rows], least)

    def drop_unrelated(self) -> None:
        """Forward selection: drop the suspects that do not improve a smooth fit of the value."""
        suspects = [c for c in self.kept if c not in self.needed and self._is_suspect(c)]
        if not suspects or len(self.kept) > MOST_FITTED:
            return
        base = [c for c in self.kept if c not in suspects]
        best = fit(self.f, self.x(base))
        while suspects and best.error > 1e-7:  # add those that help, the most helpful first
            fits = {c: fit(self.f, self.x([*base, c])) for c in suspects}
            helpful = [c for c in suspects if not base or self._helps(c, best, fits[c])]
            if not helpful:
                break
            column = min(helpful, key=lambda c: fits[c].error)
            best = fits[column]
            base.append(column)
            suspects.remove(column)
            self.needed.add(column)
        if not (best.error < _EXACT and best.misfit < 0.25):
            # A rough fit is weak evidence, so the column's order or position must be suspect too.
            is_explained = best.misfit < 0.4 or abs(density_score(self.f, self.x(base))) > LIKELY
            suspects = [
                c for c in suspects if is_explained and base[1:] and self._is_out_of_place(c)
            ]
        self.drop({c: self._kind(c, _UNRELATED) for c in suspects})

    def _helps(self, column: int, without: Fit, with_it: Fit) -> bool:
        if column in self.clocks:  # values fall as time passes, so a clock always helps a little
            return with_it.error < 0.3 * without.error and with_it.misfit < 0.25
        is_related = _is_related(without.residuals, self.data[column], _SIGNIFICANT)
        return is_related or (with_it.error < 0.6 * without.error and with_it.misfit < 0.7)

    def _is_out_of_place(self, column: int) -> bool:
        if column not in self.counts:
            return column in self.clocks
        is_grid = all(len(np.unique(self.data[c])) < len(self.f) / 2 for c in self.kept)
        is_cyclic = contents.cycles(self.numbers[:, column]) and not is_grid
        return self.is_far_side(column) or is_cyclic

    def _is_suspect(self, column: int) -> bool:
        if self._is_grouped(column) and column not in self.starts:
            return False
        is_marked = column in self.counts or column in self.clocks or column in self.starts
        return is_marked or self.is_far_side(column)

    def _is_grouped(self, column: int) -> bool:
        return any(column in group for group in self.groups)

    def drop_outputs(self) -> None:
        """Drop the columns that are smooth functions of two or more columns before them."""
        free: list[int] = []
        outputs = {}
        for column in self.kept[: 4 * MOST_FITTED]:
            # Along a valley, variables nearly determine each other, so there the fit must be exact.
            limit = 0.2 if self.is_far_side(column) else 0.02
            most_inputs = MOST_FITTED if self.is_far_side(column) else min(4, len(self.f) / 10)
            if (
                1 < len(free) <= most_inputs
                and not (self._is_grouped(column) and not self.is_far_side(column))
                and fit(self.data[column], self.x(free)).misfit < limit
                and fit(self.data[free[-1]], self.x(free[:-1])).misfit > 0.5
                and not contents.is_mixture(self.x([*free, column]))
            ):
                outputs[column] = OUTPUT
            else:
                free.append(column)
        self.drop(outputs)

    def judge_the_rest(self) -> None:
        """Where the contents prove nothing, go by names and positions, and record the doubts."""
        strays = [c for c in self.kept if c not in self.needed and self._is_stray(c)]
        self.drop({c: OUTPUT for c in strays if contents.is_residual(self.numbers[:, c])})
        self._drop_constants()
        starts = [c for c in self.kept if c in self.starts and c not in self.needed]
        self.drop(dict.fromkeys(starts, START))
        self.found.unsure += starts if len(starts) == 1 else []
        unsure = [*self.found.unsure, *filter(self._lacks_evidence, self.kept)]
        self.found.unsure = sorted({*unsure} - {*self.kept}.intersection(self.needed))

    def _lacks_evidence(self, column: int) -> bool:
        """Whether it looks like bookkeeping, and stays only because nothing proves that it is."""
        if self._is_grouped(column) or contents.is_constant(self.numbers[:, column]):
            return False
        if column in self.counts and column not in self.steady and len(self.f) >= FEWEST_ROWS:
            return any(c not in self.counts for c in self.kept)
        return self._is_stray(column) or (column in self.clocks and len(self.kept) > 2)

    def _is_stray(self, column: int) -> bool:
        """Like `is_far_side`, unless the value merely lies between the only two variables."""
        return self.is_far_side(column) and (column in self.counts or len(self.kept) > 2)

    def _drop_constants(self) -> None:
        """A constant may be a variable at its bound, unless it stands among the bookkeeping."""
        constants = [c for c in self.kept if contents.is_constant(self.numbers[:, c])]
        varied = [c for c in self.kept if c not in constants]

        def is_among_reports(column: int) -> bool:
            before = max((c for c in (*varied, self.value) if c < column), default=-1)
            after = min((c for c in (*varied, self.value) if c > column), default=np.inf)
            reports = (c for c, why in self.found.left_out.items() if why != START)
            return any(before < c < after for c in reports)

        self.drop({c: CONSTANT for c in constants if self.is_far_side(c) or is_among_reports(c)})

    def _kind(self, column: int, otherwise: str) -> str:
        if column in self.starts:
            return START
        return COUNTER if column in self.counts else otherwise


def _is_related(y: Floats, column: Floats, least: float) -> bool:
    """Whether y rises or falls with the column, or with the distance from a level of it."""
    levels = np.unique(column)
    middles = levels[1:-1] if len(levels) <= _FEW_LEVELS else [np.median(column)]
    order = ranks(column)
    forms = [column, *(abs(order - order[abs(column - m).argmin()]) for m in middles)]
    return bool(max(abs(correlation(y, form)) for form in forms) * np.sqrt(len(y) - 1) > least)
