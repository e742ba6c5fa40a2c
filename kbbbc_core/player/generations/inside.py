"""A generation's clustering, step by step: each k-means++ seed, then each Lloyd iteration.

Each step is sent as a moment, which holds only what differs from the generation's frame. Its
`means` are the seeds drawn so far, and later the means or the medoids.
"""

from dataclasses import dataclass

import numpy as np

from kbbbc_core.algorithm import Survivors
from kbbbc_core.analysis import Loss
from kbbbc_core.analysis.accuracy import TOLERANCE, gaps
from kbbbc_core.analysis.reclustering import Reclustering, can_trace
from kbbbc_core.analysis.recording.colours import steady_colours
from kbbbc_core.arrays import Bools, Floats, Ints
from kbbbc_core.caching import cached_property
from kbbbc_core.clustering.plain import Trace
from kbbbc_core.errors import InputError
from kbbbc_core.player.frames import Data
from kbbbc_core.player.generations.outlines import batch_size, clustering_name
from kbbbc_core.plots import Recording
from kbbbc_core.plots.losses import describe_loss
from kbbbc_core.plots.theme import CLUSTER_COLOURS
from kbbbc_core.wording import chance_words, counted

_MOST_MOMENTS = 24  # for seeding, and again for iterating; past this, later steps are skipped


def inside_data(recording: Recording, step: int, attempt: int) -> Data:
    """Attempt 0 is the run's own clustering. Each other starts afresh on the same points."""
    run = recording.run
    if not can_trace(run.problem, run.settings):
        cause = "not built in" if run.settings.has_own_clustering else "too large"
        raise InputError(f"this run's clusterings are {cause}, so cannot be followed move by move")
    again = Reclustering(run.problem, run.settings, run.replay(step))
    trace, start = again.trace(attempt)
    story = _Story(again, trace, recording.colours[step - 1])
    moments = [*map(story.seeding, _spaced(len(trace.seeds))), *story.moves()]
    if run.settings.restarts > 1:
        kept = f"This is restart {start} of {run.settings.restarts}, which ends tightest. "
        moments[0]["caption"] = kept + moments[0]["caption"]
    labels = trace.labels if attempt else again.generation.labels
    if not np.array_equal(labels, trace.labels):
        caption = (
            "Some points were as near to one centre as to another, and rounding sent them the "
            "other way in the run. These are the run's own clusters."
        )
        moments.append({"layers": "own", "lines": [], "caption": caption})
    elif attempt == 0:
        moments[-1]["layers"] = "settled"
    # Until the clustering has ended, it has lost nothing.
    before = _standing(again, again.generation.previous or again.generation.survivors)
    for moment in moments:
        moment |= before
    moments[-1] |= _standing(again, again.crunched(labels).survivors)
    if run.problem.optima is None or step == 1:
        return {"moments": moments, "isWrong": None}
    losses = again.losses(labels)
    # A fresh attempt is no part of the run, so nothing follows from it.
    later = recording.held[step : step if attempt else recording.completed]
    moments[-1]["caption"] += "\n" + _verdict(again, losses, later)
    return {"moments": moments, "isWrong": bool(losses)}


def tally_data(recording: Recording, step: int, first: int) -> Data:
    """Whether each of a batch of attempts, from the `first` on, loses an optimum."""
    run = recording.run
    again = Reclustering(run.problem, run.settings, run.replay(step))
    attempts = range(first, first + batch_size(run.problem, run.settings))
    return {"areWrong": [bool(again.lost(again.labels(attempt))) for attempt in attempts]}


def _standing(again: Reclustering, survivors: Survivors) -> Data:
    """The state of each true optimum, which the player draws as a ring or a cross."""
    found = gaps(again.problem, survivors.best) <= TOLERANCE
    return {"held": again.held(survivors).astype(np.uint8), "found": found.astype(np.uint8)}


def _spaced(count: int) -> list[int]:
    """Steps from 0 to count - 1: every early one, then ever fewer, and always the last."""
    if count <= _MOST_MOMENTS:
        return list(range(count))
    leaps = np.geomspace(1, count, _MOST_MOMENTS).round().astype(int) - 1
    return np.maximum(leaps, np.arange(_MOST_MOMENTS)).tolist()


def _verdict(again: Reclustering, losses: list[Loss], later: Bools) -> str:
    """`later` has the rows of `Recording.held` that follow. A lasting loss is told first."""
    if not losses:
        return "These clusters lose no optimum."
    loss = min(losses, key=lambda loss: later[:, loss.optimum].any())
    fate = "is lost"
    if later[:, loss.optimum].any():
        fate += (
            f" until generation {again.generation.index + 1 + later[:, loss.optimum].argmax():,}"
        )
    others = f" {counted(len(losses) - 1, 'other is', 'others are')} lost here too."
    return describe_loss(again.problem, loss, fate) + others * (len(losses) > 1)


@dataclass(frozen=True, eq=False)
class _Story:
    again: Reclustering
    trace: Trace
    run_colours: np.ndarray

    def seeding(self, drawn: int) -> Data:
        seeds, chances = self.trace.seeds, self.trace.chances(drawn)
        points = self.again.problem.scales.transformed(self.again.generation.points[seeds[:drawn]])
        caption = (
            f"k-means++ draws {counted(len(seeds), 'start point')}, one for each cluster. For the "
            "first, every point has the same chance."
        )
        if drawn:
            caption = (
                f"{self._draw_words(drawn)} The farther a point is from every start point, the "
                "likelier it is to be next: its dot's area shows that chance."
            )
        return {
            "layers": "seeding",
            "lines": ["next" if drawn else "first"],
            "caption": caption,
            "chances": chances.astype(np.float32),
            "means": points,
            "newest": max(0, drawn - 1),
            "colours": self._colours[self._numbers[:drawn]],
        }

    def moves(self) -> list[Data]:
        stages, order = self.trace.stages, np.argsort(self._numbers)
        shown = _spaced(len(stages))
        return [
            {
                "layers": "moving",
                "lines": ["loop", "move", "join"] if move else ["start"],
                "caption": self._move_words(before, move),
                "labels": self._numbers[stages[move].labels].astype(np.uint16),
                "means": self._drawn(stages[move].centres[order]),
                "colours": self._colours,
                "cost": stages[move].cost,
                "motion": "move" if move else None,
            }
            for before, move in zip([0, *shown], shown, strict=False)
        ]

    @cached_property
    def _numbers(self) -> Ints:
        """Each start point's cluster, numbered as in the run: those that end empty come last."""
        sizes = np.bincount(self.trace.stages[-1].labels, minlength=len(self.trace.seeds))
        return np.argsort(np.argsort(sizes == 0, kind="stable"))

    @cached_property
    def _colours(self) -> np.ndarray:
        """Each cluster's colour: the run's own, or for a fresh attempt, matched to the run's."""
        generation, count = self.again.generation, len(self.trace.seeds)
        own = self.run_colours[: len(generation.centres)]
        if np.array_equal(self.trace.labels, generation.labels):
            spare = np.arange(len(own), count) % len(CLUSTER_COLOURS)
            return np.append(own, spare).astype(np.uint8)
        centres = self.trace.stages[-1].centres[np.argsort(self._numbers)]
        before = self.again.problem.scales.embedded(generation.centres).copy()
        return steady_colours(centres, before, own.astype(np.int64)).astype(np.uint8)

    def _drawn(self, embedding: Floats) -> Floats:
        scales = self.again.problem.scales
        if scales.is_plain:
            return embedding
        return scales.lower + scales.width * scales.unit_coordinates(embedding)

    def _draw_words(self, drawn: int) -> str:
        """Describe the latest seed, and say if it fell in a crowd that already has one."""
        seeds, optima = self.trace.seeds, self.again.problem.optima
        words = f"Start point {drawn:,} of {len(seeds):,}"
        if optima is not None and self.again.generation.index > 1:  # generation 1 is uniform
            crowds = self._crowds
            taken = np.isin(crowds, crowds[seeds[: drawn - 1]])
            lacking = len(np.unique(crowds[~taken]))
            if taken[seeds[drawn - 1]] and lacking:
                chance = chance_words(self.trace.chances(drawn - 1)[taken].sum())
                return (
                    f"{words} falls in a crowd that has one already, while "
                    f"{counted(lacking, 'crowd has', 'crowds have')} none. The chance of that "
                    f"was {chance}."
                )
        return f"{words} is drawn."

    @cached_property
    def _crowds(self) -> Ints:
        optima = self.again.problem.optima
        assert optima is not None
        return optima.nearest(self.again.generation.points)[0]

    def _move_words(self, before: int, move: int) -> str:
        settings, stages = self.again.settings, self.trace.stages
        if move == 0:
            drawn = self._draw_words(len(self.trace.seeds))
            words = f"{drawn} Each point joins its nearest start point."
        else:
            span = f" {move}" if move == before + 1 else f"s {before + 1} to {move}"
            changed = int((stages[move].labels != stages[before].labels).sum())
            sides = (
                counted(changed, "point changes", "points change")
                if changed
                else "no point changes"
            )
            action = f"Iteration{span}: each mean moves to the middle of its points"
            if settings.clustering == "pam" and len(self.trace.seeds) > 1:
                action = f"Swap{span}: a medoid jumps to where it tightens the clusters most"
            elif settings.uses_medoids:
                action = f"Iteration{span}: each medoid moves to its cluster's most central point"
            words = f"{action}, and {sides} cluster."
        is_last = move == len(stages) - 1
        return words + f" Here {clustering_name(settings)} stops." * is_last
