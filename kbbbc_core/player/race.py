"""One algorithm of a race as a picture of the player. A step is a checkpoint."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from kbbbc_core.arrays import Floats
from kbbbc_core.errors import InputError
from kbbbc_core.player.frames import Data, problem_data
from kbbbc_core.player.generations.layers import WHOLE
from kbbbc_core.player.generations.outlines import optima_toggle
from kbbbc_core.player.requests import DetailKey
from kbbbc_core.problems import Problem
from kbbbc_core.rivals import Course, checkpoints
from kbbbc_core.rivals.race import CHECKPOINTS

_OWN = {"colours": "colours", "by": "everyone"}
_LAYERS: list[Data] = [
    {"kind": "boxes", "name": "radius", "points": "niches", "reach": "radius", "isRound": True},
    {"kind": "marks", "name": "Tried", "points": "points", "values": "values", "symbol": "circle"}
    | {"size": "dot", "opacity": 0.45, "toggle": "tried", **_OWN},
    {"kind": "marks", "name": "Answer", "points": "centres", "values": "bestValues"}
    | {"symbol": "diamond", "size": "large", "toggle": "kept", **_OWN},
]
_TOGGLES: dict[str, Data] = {
    "tried": {"legend": [["dot", "Just tried"]]},
    "kept": {"legend": [["diamond", "Its answer"]], "hint": "The points that it would return now"},
}


@dataclass(frozen=True)
class RacePanel:
    """The player's picture of one algorithm in a race.

    Provisional: it may still change.
    """

    problem: Problem
    course: Course
    available: int = CHECKPOINTS

    @property
    def key(self) -> Hashable:
        # A scene hashes this key's repr, which must change when a user's code is edited.
        entry, rival = self.course.entry, self.course.entry.rival
        look = rival.title, rival.colour, rival.caption, rival.definition
        return self.problem.name, self.problem.bounds, entry, look

    @property
    def population(self) -> int:
        return max(len(each.tried) + len(each.kept) for each in self.course.snapshots)

    @property
    def first_step(self) -> int:
        """The first that has points to show; or 1, if none has."""
        return int(np.argmax([each.spent > 0 for each in self.course.snapshots])) + 1

    def setting(self) -> Data:
        outline = {
            "step": "evaluation",
            "stepSize": self.course.entry.budget // CHECKPOINTS,
            "phases": {},
            "code": {},
            "layers": {WHOLE: _LAYERS},
            "toggles": _TOGGLES | optima_toggle("found", "not found"),
            "hasCharts": False,
        }
        return {"problem": problem_data(self.problem), "outline": outline}

    def status(self, known: int) -> Data:
        found = self.course.located[known:].astype(np.float32)
        history = {"after": min(known, CHECKPOINTS), "held": found}
        label = self.course.entry.rival.title
        return {"label": label, "steps": CHECKPOINTS, "history": history, "losses": []}

    def frame(self, step: int, exact: bool) -> Data:
        entry, snapshot = self.course.entry, self.course.snapshots[step - 1]
        hits, scales = self.course.hits[step - 1], self.problem.scales
        niches = snapshot.tried[:0] if snapshot.niches is None else snapshot.niches
        score = f"{hits.sum()} of {len(hits)} found"
        if not self.course.has_started:
            score = "too few evaluations to start"
        elif snapshot.spent == 0:
            score = f"in its first {entry.rival.step}"
        elif snapshot is self.course.snapshots[-1] and self._has_ended_early(step):
            score += f"; ended at {snapshot.spent:,}"
        return {
            "index": step,
            "exact": True,
            "total": len(snapshot.tried),
            "points": scales.transformed(snapshot.tried),
            "values": _drawable(snapshot.tried_values),
            "centres": scales.transformed(snapshot.kept),
            "bestValues": _drawable(snapshot.kept_values),
            "colours": [entry.rival.colour],
            "everyone": np.zeros(max(len(snapshot.tried), len(snapshot.kept)), np.uint8),
            "niches": scales.transformed(niches),
            "radius": dict(entry.parameters).get("radius", 0) * scales.width,
            "held": hits.astype(np.uint8),
            "score": score,
            "captions": {WHOLE: entry.rival.caption},
        }

    def detail(self, key: DetailKey) -> Data:
        raise InputError(f"a race has no {key.kind} to show")

    def _has_ended_early(self, step: int) -> bool:
        spent, budget = self.course.snapshots[-1].spent, self.course.entry.budget
        return spent < 0.9 * budget and spent < checkpoints(budget)[step - 1]


def _drawable(values: Floats) -> Floats:
    return np.where(np.isfinite(values), values, np.nan)
