"""Algorithms on one problem and one budget, measured by one rule at the same evaluations."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace

import numpy as np

from kbbbc_core.algorithm import Settings
from kbbbc_core.analysis.accuracy import TOLERANCE, is_found
from kbbbc_core.analysis.rates import Estimate, mean, proportion
from kbbbc_core.arrays import Bools, Floats, Ints
from kbbbc_core.errors import InputError, positive_number, whole_number
from kbbbc_core.lazy import pd
from kbbbc_core.problems import Problem
from kbbbc_core.rivals import labels
from kbbbc_core.rivals.cost import estimate_task_seconds
from kbbbc_core.rivals.interface import Rival, Snapshot, Task
from kbbbc_core.rivals.ours import settings_within
from kbbbc_core.rivals.own import Algorithm, as_rival
from kbbbc_core.rivals.registry import rival_named
from kbbbc_core.rivals.runner import ShouldStop, steps

CHECKPOINTS = 200  # evenly spaced over the budget
_MOST_SHOWN = 1500  # of a snapshot's tried points, and of its kept ones. All are counted
_SPARE_COLOURS = (1, 2, 3, 6, 5, 7, 0, 4)  # of the palette; the two blues, being alike, come last


@dataclass(frozen=True)
class Entry:
    """One algorithm's run in a race. Equal entries give equal runs on a problem.

    >>> from kbbbc_core import get_problem
    >>> problem = get_problem("himmelblau")
    >>> entry = Entry.of("multistart", problem, Settings.for_problem(problem, seed=0), 2000)
    >>> int(entry.run(problem).located[-1])
    4

    Attributes:
        name: A key of `RIVALS`, or the name of a user's algorithm.
        settings: The seed and m for all, and the rest for k-BBBC.
        budget: In evaluations.
        parameters: Pairs of a name and a value: all of the algorithm's own.
        tolerance: An optimum is found while a kept point is within this share of the box.
        own: The user's algorithm, if it is none of `RIVALS`.
        title, colour: What `told_apart` gave it in place of its algorithm's.
    """

    name: str
    settings: Settings
    budget: int
    parameters: tuple[tuple[str, float], ...]
    tolerance: float = TOLERANCE
    _: KW_ONLY
    own: Rival | None = field(default=None, repr=False)
    title: str = field(default="", compare=False, repr=False)
    colour: int | None = field(default=None, compare=False, repr=False)

    @classmethod
    def of(
        cls,
        name: Algorithm,
        problem: Problem,
        settings: Settings,
        budget: int,
        parameters: Mapping[str, float] = {},
        tolerance: float = TOLERANCE,
    ) -> Entry:
        """Check the arguments, and fill in the usual value of each parameter that is not given.

        `name` may also be a `Variant` or a method. For k-BBBC, the entry's settings are those that
        will run: with a variant's changes, and with the generations that the budget pays for.
        """
        rival = as_rival(name)
        filled = rival.filled_in(parameters, problem.d, settings.m)
        budget = whole_number("budget", budget, 1)
        tolerance = positive_number("tolerance", tolerance)
        if rival.uses_k_and_n:
            settings = settings_within(problem, settings, budget, rival.changes)
        own = None if isinstance(name, str) else rival
        return cls(rival.name, settings, budget, tuple(filled.items()), tolerance, own=own)

    @staticmethod
    def told_apart(entries: Sequence[Entry]) -> list[Entry]:
        """The entries of one race, each with its own colour and a title that says how it differs.

        Provisional: it may still change.
        """
        rivals = [entry.own or rival_named(entry.name) for entry in entries]
        details = [entry._details(entries) for entry in entries]
        titles = labels.distinct_titles([rival.title for rival in rivals], details)
        # The first copy of a built-in algorithm keeps the colour that it has in every figure.
        usual = [None if e.own else r.colour for e, r in zip(entries, rivals, strict=True)]
        spare = (colour for colour in _SPARE_COLOURS if colour not in usual)
        colours = [
            next(spare, Rival.colour) if colour is None or colour in usual[:place] else colour
            for place, colour in enumerate(usual)
        ]
        return [
            replace(entry, title=title, colour=colour)
            for entry, title, colour in zip(entries, titles, colours, strict=True)
        ]

    @property
    def rival(self) -> Rival:
        """Its algorithm, with the title, colour, caption and pseudocode of this entry."""
        rival = self.own or rival_named(self.name)
        if rival.uses_k_and_n:
            caption, code = labels.kbbbc_caption(self.settings), labels.kbbbc_code(self.settings)
            rival = replace(rival, caption=caption, code=code)
        colour = rival.colour if self.colour is None else self.colour
        return replace(rival, title=self.title or rival.title, colour=colour)

    def with_seed(self, seed: int) -> Entry:
        """The same entry on another seed."""
        return replace(self, settings=replace(self.settings, seed=seed))

    def snapshots(self, problem: Problem) -> Iterator[Snapshot]:
        """The run, step by step. A step that the budget cannot pay for in full is not made."""
        return filter(None, steps(self.rival, self._task(problem)))

    def estimate_seconds(self, problem: Problem) -> float:
        """The processor seconds that `run` will take here, good to a factor of two or three."""
        return estimate_task_seconds(self.rival, self._task(problem))

    def run(self, problem: Problem, should_stop: ShouldStop = bool) -> Course:
        """Make the run. If `should_stop` returns True, the course stays where it was then."""
        if problem.optima is None:
            raise InputError("a race is scored against the true optima, and these are unknown")
        latest = Snapshot.empty(problem.d)
        taken: list[tuple[Snapshot, Bools]] = []
        marks = checkpoints(self.budget)
        for snapshot in steps(self.rival, self._task(problem)):
            if should_stop():
                break
            if snapshot is None:
                continue
            if (passed := int(marks.searchsorted(snapshot.spent))) > len(taken):
                taken += [self._scored(problem, latest)] * (passed - len(taken))
            latest = snapshot
        taken += [self._scored(problem, latest)] * (CHECKPOINTS - len(taken))
        snapshots, hits = zip(*taken, strict=True)
        return Course(self, snapshots, np.array(hits))

    def _details(self, everyone: Sequence[Entry]) -> list[str]:
        """What its title must add to its algorithm's. A user's algorithm has a name of its own."""
        if self.own:
            return []
        built_in = [each for each in everyone if not each.own]
        if self.rival.uses_k_and_n:
            alike = [each.settings for each in built_in if each.rival.uses_k_and_n]
            return labels.kbbbc_details(self.settings, alike)
        copies = [dict(each.parameters) for each in built_in if each.name == self.name]
        return labels.parameter_details(dict(self.parameters), copies)

    def _task(self, problem: Problem) -> Task:
        return Task(problem, self.settings, self.budget, dict(self.parameters))

    def _scored(self, problem: Problem, snapshot: Snapshot) -> tuple[Snapshot, Bools]:
        costs = problem.cost(snapshot.kept_values)
        hits = is_found(problem, snapshot.kept[costs < np.inf], self.tolerance)
        if max(len(costs), len(snapshot.tried)) <= _MOST_SHOWN:
            return snapshot, hits
        best = np.argsort(costs, kind="stable")[:_MOST_SHOWN]
        some = np.arange(0, len(snapshot.tried), 1 + len(snapshot.tried) // _MOST_SHOWN)
        tried = snapshot.tried[some], snapshot.tried_values[some]
        kept = snapshot.kept[best], snapshot.kept_values[best]
        return Snapshot(snapshot.spent, *tried, *kept), hits


@dataclass(frozen=True, eq=False)
class Course:
    """How an entry's run went.

    Attributes:
        entry: What was run.
        snapshots: At each checkpoint, the latest that had spent no more. Large ones are thinned.
        hits: Whether each checkpoint (a row) has each true optimum found.
    """

    entry: Entry
    snapshots: tuple[Snapshot, ...]
    hits: Bools

    @property
    def located(self) -> Ints:
        """How many optima are found at each checkpoint."""
        return self.hits.sum(axis=1)

    @property
    def has_started(self) -> bool:
        """Whether the budget paid for a first step. If not, the scores say nothing of the entry."""
        return self.snapshots[-1].spent > 0

    def to_frame(self) -> pd.DataFrame:
        """A row for each checkpoint: algorithm, seed, evaluations, found and optima.

        It has no rows unless the run has started.
        """
        frame = Standing(self.entry, self.located[None], self.hits.shape[1]).to_frame()
        return frame if self.has_started else frame[:0]

    @property
    def nbytes(self) -> int:
        """The bytes that it keeps, roughly."""
        arrays = (
            a for s in set(self.snapshots) for a in (s.tried, s.kept, s.tried_values, s.kept_values)
        )
        return self.hits.nbytes + sum(array.nbytes + 200 for array in arrays)


@dataclass(frozen=True, eq=False)
class Standing:
    """An entry's scores. `found` has a row a seed and a column a checkpoint, out of `optima`.

    Provisional: it may still change.
    """

    entry: Entry
    found: Ints
    optima: int

    @property
    def final(self) -> Estimate:
        """The mean number found at the finish, with its 95 % interval."""
        return mean(self.found[:, -1].tolist(), 0, self.optima)

    @property
    def course(self) -> Floats:
        """A row for each checkpoint: the mean, and the ends of its 95 % interval."""
        return np.array([mean(column.tolist(), 0, self.optima) for column in self.found.T])

    def to_frame(self) -> pd.DataFrame:
        """As `Course.to_frame`, for every seed. The seeds are counted on from the entry's."""
        entry, seeds = self.entry, len(self.found)
        columns = {
            "algorithm": entry.rival.title,
            "seed": np.repeat(range(entry.settings.seed, entry.settings.seed + seeds), CHECKPOINTS),
            "evaluations": np.tile(checkpoints(entry.budget), seeds),
            "found": self.found.ravel(),
            "optima": self.optima,
        }
        return pd.DataFrame(columns)

    def first_to(self, count: int, everyone: Iterable[Standing]) -> Estimate:
        """The share of the seeds on which it finds so many optima before any other entry does."""
        others = [each._arrivals(count) for each in everyone if each is not self]
        wins = int((self._arrivals(count) < np.min(others, axis=0)).sum())
        return proportion(wins, len(self.found))

    def _arrivals(self, count: int) -> Floats:
        """On each seed, the first checkpoint with so many found; infinite if there is none."""
        is_there = self.found >= count
        return np.where(is_there.any(axis=1), is_there.argmax(axis=1), np.inf)


def checkpoints(budget: int) -> Ints:
    """Say where a race is scored.

    Args:
        budget: In evaluations.

    Returns:
        The evaluations at each checkpoint. The last is the budget.
    """
    return np.arange(1, CHECKPOINTS + 1) * budget // CHECKPOINTS
