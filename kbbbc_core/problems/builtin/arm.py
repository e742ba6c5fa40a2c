"""A planar arm of two links that reaches for a target. Its variables are angles, in degrees."""

from dataclasses import dataclass
from functools import lru_cache
from operator import attrgetter

import numpy as np

from kbbbc_core.arrays import Bools, Floats
from kbbbc_core.caching import cached_property
from kbbbc_core.lazy import optimize
from kbbbc_core.problems.kinds import RobotArm
from kbbbc_core.problems.problem import Problem, described

LINKS = (1.0, 0.8)
OBSTACLE, OBSTACLE_RADIUS = (0.45, 0.95), 0.25
_EFFORT = 0.01  # of turning the shoulder from upright: small, so that the hand all but touches
_GRID_DEGREES = 0.05


@dataclass(frozen=True)
class Arm:
    """The function. It ignores the obstacle, which shows what a model may leave out."""

    target: tuple[float, float]

    def __call__(self, angles: Floats) -> Floats:
        misses = ((joints(angles)[:, -1] - self.target) ** 2).sum(axis=1)
        return misses + _EFFORT * (1 - np.sin(np.radians(angles[:, 0])))

    @cached_property
    def best_poses(self) -> Floats:
        """The best elbow points at the target, which leaves only the shoulder to scan."""

        def poses(shoulders: Floats) -> Floats:
            across, up = (self.target - joints(shoulders[:, None].repeat(2, axis=1))[:, 1]).T
            return np.column_stack([shoulders, np.degrees(np.arctan2(up, across)) - shoulders])

        def cost(shoulder: float) -> float:
            return float(self(poses(np.array([shoulder])))[0])

        grid = np.arange(-180, 180, _GRID_DEGREES)
        costs = self(poses(grid))
        minima = grid[(costs < np.roll(costs, 1)) & (costs <= np.roll(costs, -1))]
        spans = [(angle - _GRID_DEGREES, angle + _GRID_DEGREES) for angle in minima]
        best = [
            optimize.minimize_scalar(cost, bounds=span, options={"xatol": 1e-9}).x for span in spans
        ]
        return (poses(np.array(best)) + 180) % 360 - 180


def joints(angles: Floats) -> Floats:
    """Each pose's shoulder, elbow and hand, as (n, 3, 2)."""
    turns = np.radians(angles).cumsum(axis=1)
    links = np.stack([np.cos(turns), np.sin(turns)], axis=2) * np.array(LINKS)[:, None]
    return np.concatenate([np.zeros((len(angles), 1, 2)), links.cumsum(axis=1)], axis=1)


def hits_obstacle(angles: Floats) -> Bools:
    ends = joints(angles)
    starts, links = ends[:, :-1], np.diff(ends, axis=1)
    along = ((OBSTACLE - starts) * links).sum(axis=2) / np.square(LINKS)
    nearest = starts + along.clip(0, 1)[..., None] * links
    return (np.linalg.norm(nearest - OBSTACLE, axis=2) < OBSTACLE_RADIUS).any(axis=1)


@lru_cache(maxsize=256)
def arm_problem(source: RobotArm) -> Problem:
    arm = Arm(source.target)
    problem = Problem(
        arm,
        ((-180, 180), (-180, 180)),
        # The usual arm is made at import, which should not wait for a search.
        m=2 if source == RobotArm() else len(arm.best_poses),
        title="Robot arm",
        latex=rf"\|\text{{hand}}-\text{{target}}\|^2+\allowbreak "
        rf"{_EFFORT}\,(1-\sin\text{{shoulder}})",
        note="An arm can reach most places in two poses. The better pose may hit an obstacle that "
        "f knows nothing of, and then the second best is the one to have.",
        locate_optima=attrgetter("function.best_poses"),
        variable_names=("shoulder", "elbow"),
        periodic=True,
        is_cheap=True,
    )
    return described(problem, source)
