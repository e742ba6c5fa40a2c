"""Everything that was tried on one problem, as the rows of one table."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import ClassVar, NamedTuple, Self

from kbbbc_core.algorithm import Settings
from kbbbc_core.analysis import Result
from kbbbc_core.analysis.accuracy import TOLERANCE
from kbbbc_core.analysis.outcome import Outcome, score
from kbbbc_core.analysis.rates import Estimate, mean_share
from kbbbc_core.studies.sweeps.sweep import FRESH_SEEDS, named_levels
from kbbbc_core.tuning import Tried, Tuning
from kbbbc_core.tuning.result import aim_words
from kbbbc_core.tuning.tuner import TARGET, UNTUNED
from kbbbc_core.wording import counted, levels_label, percent

SOURCES = "Single run", "Comparison", "Sweep", "Tuner"  # what can ask for a run
_USUAL = Settings(1, 1, 1, 0)
_ROUNDING = 1e-12  # a mean of exact shares may round below them


Subject = tuple[Settings, float, float, bool]  # what is not tuned, tolerance, target, geometric


class Aim(NamedTuple):
    """To find the share `target` of m optima, each within `tolerance` of the box.

    Provisional: it may still change.
    """

    m: int
    tolerance: float = TOLERANCE
    target: float = TARGET

    @classmethod
    def of_percent(cls, m: int, tolerance: float, target: float) -> Self:
        return cls(m, _rounded(tolerance / 100), _rounded(target / 100))

    def subject(self, settings: Settings, geometric: bool = False) -> Subject:
        """What identifies a tuning: the settings that it does not vary, and this aim."""
        least = max(settings.m, settings.elites)
        untuned = replace(settings, k=least, n=least, generations=1, bang_strength=1, seed=0)
        if geometric:
            untuned = replace(untuned, schedule=_USUAL.schedule)
        return untuned, _rounded(self.tolerance), _rounded(self.target), geometric

    def words(self, optima: int) -> str:
        """Such as "95% of 4 optima within 0.1 % of the box"."""
        return aim_words(self.target, optima, self.tolerance)


@dataclass(frozen=True)
class Row:
    """One setting, and how it did.

    Attributes:
        settings: With seed 0.
        aim: What it is judged by.
        shares: Of the optima, for each run that led to this setting being looked at.
        fresh: The same, on the seeds of a check that has ended.
        runs: The share of each seed that can be watched.
        tolerance: The one that the shares were scored with, if the tuner has fixed it.
        is_modelled: The shares come from the tuner's surrogate of a slow function.
        is_rejected: The tuner broke its check off, for this target or a lower one.
        is_counted: The shares are the silhouette's counts, since the true optima are unknown.
        is_old: It is among a workbench's outdated results.

    Provisional: it may still change.
    """

    settings: Settings
    aim: Aim
    source: str
    shares: tuple[float, ...] = ()
    fresh: tuple[float, ...] = ()
    runs: tuple[tuple[int, float], ...] = ()
    tolerance: float | None = None
    is_modelled: bool = False
    is_rejected: bool = False
    is_counted: bool = False
    is_old: bool = False

    @property
    def evaluations(self) -> int:
        return self.settings.n * self.settings.generations

    @property
    def basis(self) -> tuple[float, ...]:
        """The fresh seeds' shares, if there are any: the others are biased, since they chose it."""
        return self.fresh or self.shares

    @property
    def label(self) -> str:
        """The settings that are tuned, and any other that is not as usual."""
        m = [f"m = {self.settings.m}"] * (self.settings.m != self.aim.m)
        others = {name: level for name, level in self.unusual.items() if name != "schedule"}
        parts = [*m, Tried(self.settings, ()).label, levels_label(others)]
        return ", ".join(filter(None, parts))

    @property
    def unusual(self) -> dict[str, object]:
        levels = named_levels(self.settings)
        return {name: levels[name] for name in UNTUNED if levels[name] != getattr(_USUAL, name)}

    @property
    def mean(self) -> float:
        return sum(self.basis) / len(self.basis)

    @property
    def success(self) -> Estimate:
        return mean_share(self.basis)

    @property
    def success_words(self) -> str:
        value, low, high = map(percent, self.success)
        seeds = counted(len(self.basis), "fresh seed" if self.fresh else "seed")
        verb = "counted" if self.is_counted else "found"
        seeds += " of the model" * self.is_modelled
        return f"On {seeds} it {verb} {value} (95 % interval {low} to {high})."

    @property
    def check_runs(self) -> list[Settings]:
        """The runs on fresh seeds that can confirm it."""
        return [replace(self.settings, seed=seed) for seed in FRESH_SEEDS]

    @staticmethod
    def are_counted(rows: Iterable["Row"]) -> bool:
        """Whether their success goes by the silhouette's count. Old rows are ignored."""
        return any(row.is_counted and not row.is_old for row in rows)

    @property
    def reaches(self) -> bool:
        return self.mean >= self.aim.target - _ROUNDING

    @property
    def is_comparable(self) -> bool:
        """Whether its success is that of the function as it is, for the aim's m and tolerance."""
        m, tolerance, _ = self.aim
        return not self.is_old and self.settings.m == m and self.tolerance in (None, tolerance)

    @property
    def is_candidate(self) -> bool:
        """Whether it has met the aim on the function itself, and has failed no check."""
        return self.is_comparable and self.reaches and not (self.is_rejected or self.is_modelled)

    @property
    def is_confirmed(self) -> bool:
        return self.is_candidate and bool(self.fresh)

    @property
    def status(self) -> str:
        if self.is_old:
            return "Old: only counted" if self.is_counted else "Old: the function has changed"
        if self.settings.m != self.aim.m:
            return f"For m = {self.settings.m}"
        if self.tolerance and self.tolerance != self.aim.tolerance:
            return f"For a tolerance of {100 * self.tolerance:g} %"
        if self.is_modelled:
            return "Run only on a model of the function"
        if not self.reaches:
            return "Failed its check" if self.fresh else "Below the target"
        if self.is_rejected:
            return "Too uneven to confirm"
        return "Confirmed" if self.fresh else "Not checked"


def _subject_of(tuning: Tuning) -> Subject | None:
    """What it was asked for. None if it has tried nothing."""
    tried = next(filter(None, (tuning.choice, *tuning.rejected, *tuning.dropped)), None)
    if tried is None:
        return None
    aim = Aim(tried.settings.m, tuning.tolerance, tuning.target)
    return aim.subject(tried.settings, tuning.geometric)


def _rounded(share: float) -> float:
    """To nine digits, so that a share is the same after a conversion to per cent and back."""
    return float(f"{share:.9g}")


@dataclass
class Workbench:
    """Everything that was tried on one problem.

    Background work adds runs while a page reads them, so readers take copies.

    Attributes:
        runs: Each finished run's outcome.
        sources: What first asked for a setting: one of SOURCES, by the settings with seed 0.
        tunings: By `Aim.subject`, the latest last.
        begun: The subjects of all tunings that were started, also if they have tried nothing yet.
        outdated: A session's results that cannot be compared with new ones, as after a change to
            the function.

    Provisional: it may still change.
    """

    RUN: ClassVar[str] = SOURCES[0]
    COMPARISON: ClassVar[str] = SOURCES[1]
    SWEEP: ClassVar[str] = SOURCES[2]
    TUNER: ClassVar[str] = SOURCES[3]

    runs: dict[Settings, Outcome] = field(default_factory=dict)
    sources: dict[Settings, str] = field(default_factory=dict)
    tunings: dict[object, Tuning] = field(default_factory=dict)
    begun: set[object] = field(default_factory=set)
    outdated: "Workbench | None" = None

    def __len__(self) -> int:
        tried = sum(len(each.dropped) + len(each.front) for each in self.tunings.copy().values())
        return len(self.runs) + tried + len(self.outdated or ())

    def copy(self) -> "Workbench":
        parts = self.runs.copy(), self.sources.copy(), self.tunings.copy(), self.begun.copy()
        return Workbench(*parts, self.outdated)

    def expect(self, runs: Iterable[Settings], source: str) -> None:
        """Note what has asked for these runs."""
        for settings in runs:
            self.sources.setdefault(replace(settings, seed=0), source)

    def add_run(self, result: Result, source: str) -> None:
        """A run that was made for another purpose, and so was not timed. It must have ended."""
        if result.nit == result.settings.generations and result.settings not in self.runs:
            self.expect([result.settings], source)
            self.runs[result.settings] = score(
                result.problem, result.x, result.fun, result.nfev, quantified=result.quantified
            )

    def forget(self, is_unwanted: Callable[[Settings], object]) -> None:
        """Drop the runs and the tunings that have such settings."""
        for settings in filter(is_unwanted, self.runs.copy()):
            self.runs.pop(settings, None)
        for subject, tuning in self.tunings.copy().items():
            if any(is_unwanted(tried.settings) for tried in tuning.dropped[:1]):
                self.tunings.pop(subject, None)

    def outdate_counted_runs(self) -> None:
        """For a problem whose optima are known: a count must not pass for a share of those."""
        counted_runs = {s: run for s, run in self.runs.copy().items() if not run.gaps}
        if counted_runs:
            old = self.outdated.copy() if self.outdated else Workbench()
            old.runs |= counted_runs
            old.sources = self.sources | old.sources
            self.outdated = old
        for settings in counted_runs:
            self.runs.pop(settings, None)

    def add_tuning(self, tuning: Tuning) -> None:
        """Unless the same tuning is here already, and has gone further."""
        known = self.tunings.get(subject := _subject_of(tuning))
        if subject and not (known and (known.is_complete or known.nfev > tuning.nfev)):
            self.tunings[subject] = tuning

    def rows(self, aim: Aim) -> list[Row]:
        """Confirmed ones first, then those that may yet be, the cheapest first. Then the others."""
        own, rows = self.copy(), dict[tuple[Settings, float | None], Row]()
        for tuning in own.tunings.values():
            for row in _tuners_rows(tuning, aim):
                key = row.settings, row.tolerance
                rows[key] = max(row, rows.get(key, row), key=_evidence)
        for settings, runs in _by_setting(own.runs).items():
            key = settings, aim.tolerance
            row = rows.get(key) or Row(settings, aim, own.sources.get(settings, self.SWEEP))
            rows[key] = _with_runs(row, runs)
        old = [replace(row, is_old=True) for row in own.outdated.rows(aim)] if own.outdated else []
        return sorted([*rows.values(), *old], key=_rank)


def _rank(row: Row) -> tuple[bool, bool, float, bool, int, float]:
    is_short = not row.is_candidate
    by_mean = -row.mean if is_short else 0
    return not row.is_comparable, is_short, by_mean, not row.fresh, row.evaluations, -row.mean


def _evidence(row: Row) -> tuple[int, bool, int]:
    return len(row.fresh), not row.is_modelled, len(row.shares)


def _by_setting(runs: dict[Settings, Outcome]) -> dict[Settings, dict[int, Outcome]]:
    """Each setting's outcomes, by seed. It makes one Settings a setting, since that is slow."""
    groups = defaultdict[tuple[object, ...], list[Settings]](list)
    for settings in runs:
        groups[tuple((vars(settings) | {"seed": 0}).values())].append(settings)
    return {replace(own[0], seed=0): {s.seed: runs[s] for s in own} for own in groups.values()}


def _tuners_rows(tuning: Tuning, aim: Aim) -> Iterator[Row]:
    row = partial(Row, aim=aim, source=Workbench.TUNER, tolerance=_rounded(tuning.tolerance))
    for each in (*tuning.dropped, *tuning.front):
        yield row(each.settings, shares=each.shares, is_modelled=tuning.used_stand_in)
    for each in tuning.rejected:
        if aim.target >= _rounded(tuning.target):
            yield row(each.settings, fresh=each.shares, is_rejected=True)
        else:  # a check that was broken off says little about a lower target
            yield row(each.settings, shares=each.shares)
    if tuning.choice:
        yield row(tuning.choice.settings, fresh=tuning.choice.shares)


def _with_runs(row: Row, outcomes: dict[int, Outcome]) -> Row:
    """A run keeps its distances, so it is scored with any tolerance."""
    runs = {seed: o.share(row.settings.m, row.aim.tolerance) for seed, o in outcomes.items()}
    is_checked = all(seed in runs for seed in FRESH_SEEDS)
    return replace(
        row,
        shares=(*row.shares * (not row.is_modelled), *runs.values()),
        fresh=row.fresh or tuple(runs[seed] for seed in FRESH_SEEDS if is_checked),
        runs=tuple(runs.items()),
        is_modelled=False,
        is_counted=not any(outcome.gaps for outcome in outcomes.values()),
    )
