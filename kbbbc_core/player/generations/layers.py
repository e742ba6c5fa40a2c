"""What the player draws in each phase of k-BBBC, and how it moves.

A layer names the arrays of a frame that it draws (see `frames.generation_data`):

    kind      "marks" at `points`; "boxes" of half-width `reach` around `points`, or rings if it
              `isRound`; "hulls" of the clusters of `points`;
              "cells" of what is nearest to each of `points`; or "failure",
              which frames the clusters of a lost optimum
    colours   An array of palette numbers, looked up through the array `by` or else by row;
              or "rank", for the order of the values. Without it, the colour of text
    weights   Shares of 1, which the marks' areas show
    isNoise   Draw only the rows that `by` assigns to nothing, with -1. Other layers skip those
    isDashed  Of boxes and rings
    start     The first row to draw
    toggle    The check box that shows it. Without one, it is always shown

A motion is a list of acts. An act draws its `layers` of this frame, or of the one before if it
`isOfPrevious`, with the array "moved" on its way `from` some points `to` others.
"""

from typing import Any

from kbbbc_core.player.frames import Data

WHOLE = "whole"  # a step as a whole, with no phase chosen

_REACH = {
    "kind": "boxes",
    "name": "reach",
    "points": "parents",
    "reach": "reach",
    "colours": "parentColours",
}
_POINTS = {"kind": "marks", "name": "Point", "points": "points", "symbol": "circle", "size": "dot"}
_ELITES = _POINTS | {
    "name": "Elite",
    "symbol": "square-open",
    "size": "small",
    "start": "fresh",
    "toggle": "elites",
}
_VALUED = {"values": "values"}
_CLUSTERED = _VALUED | {"clusters": "labels"}
_DIAMONDS = {"kind": "marks", "symbol": "diamond", "size": "large", "toggle": "centres"}
_PARENTS = _DIAMONDS | {"name": "Previous centre", "points": "parents", "colours": "parentColours"}
_CENTRES = _DIAMONDS | {
    "name": "Centre",
    "points": "centres",
    "values": "bestValues",
    "colours": "colours",
    "clusters": "rows",
}
_HULLS = {
    "kind": "hulls",
    "name": "clusters",
    "points": "points",
    "colours": "colours",
    "toggle": "clusters",
}
_OFFSPRING: Data = {**_POINTS, "colours": "parentColours", "by": "families", "opacity": 0.9}
_MEMBERS: Data = {**_POINTS, **_CLUSTERED, "colours": "colours", "by": "labels", "opacity": 0.9}
_NOISE: Data = {
    **_POINTS,
    **_VALUED,
    "name": "Noise",
    "symbol": "circle-open",
    "by": "labels",
    "isNoise": True,
    "opacity": 0.5,
    "toggle": "noise",
}
_FADED_NOISE = _NOISE | {"opacity": 0.2}
_MOVED = {"points": "moved", "values": "movedValues"}
_BOXES = _REACH | {"toggle": "reach"}
_FAILURE = {"kind": "failure"}

PHASES: dict[str, list[Data]] = {
    "bang": [_BOXES, _OFFSPRING, _ELITES, _PARENTS],
    "evaluate": [_BOXES, _POINTS | _VALUED | {"colours": "rank"}, _ELITES | _VALUED],
    "cluster": [_BOXES, _HULLS, _NOISE, _MEMBERS, _ELITES | _CLUSTERED, _FAILURE],
    "crunch": [
        _BOXES,
        _HULLS,
        _FADED_NOISE,
        _MEMBERS | {"opacity": 0.25},
        _ELITES | _CLUSTERED,
        _CENTRES,
        _FAILURE,
    ],
}
WHOLE_LAYERS: list[Data] = [
    _BOXES,
    _HULLS,
    _NOISE,
    _MEMBERS,
    _ELITES | _CLUSTERED,
    _CENTRES,
    _FAILURE,
]

_BANG: Data = {
    "from": {"points": "parents", "by": "families"},
    "to": {"points": "points"},
    "layers": [_BOXES, _OFFSPRING | {"points": "moved"}, _PARENTS],
    "milliseconds": 550,
}
_CRUNCH: Data = {
    "from": {"points": "points", "values": "values"},
    "to": {"points": "centres", "values": "bestValues", "by": "labels"},
    "layers": [_HULLS, _FADED_NOISE, _MEMBERS | {"opacity": 0.25}, _MEMBERS | _MOVED, _CENTRES],
    "milliseconds": 550,
}
MOTIONS: dict[str, list[Data]] = {
    "bang": [_BANG],
    "crunch": [_CRUNCH],
    # From one whole generation to the next: the old clusters collapse, and their centres burst.
    WHOLE: [
        _CRUNCH
        | {
            "isOfPrevious": True,
            "layers": [_HULLS | _MOVED, _FADED_NOISE, _MEMBERS | _MOVED, _CENTRES],
            "milliseconds": 280,
        },
        {
            "from": {"points": "parents", "values": "parentValues", "by": "families"},
            "to": {"points": "points", "values": "values"},
            "layers": [_BOXES, _OFFSPRING | _MOVED, _PARENTS | {"values": "parentValues"}],
            "milliseconds": 340,
        },
    ],
}

# What is highlighted when the pointer is on one of `points`: the rows that `by` assigns to it.
_FAMILY = {
    "points": "parents",
    "by": "families",
    "layers": [_REACH, _OFFSPRING, _PARENTS],
    "words": "This centre's family of {count}, and its reach",
}
_CLUSTER = {
    "points": "centres",
    "values": "bestValues",
    "by": "labels",
    "layers": [
        _REACH | {"points": "centres", "reach": "nextReach", "colours": "colours"},
        _HULLS,
        _MEMBERS,
        _CENTRES,
    ],
    "words": "This centre's cluster of {count}, and the reach of its next bang",
}
FOCUSES = {"bang": _FAMILY, "crunch": _CLUSTER, WHOLE: _CLUSTER}


def with_scale_rings(part: Any) -> Any:
    """An outline, or a part of one, for a bang that is not uniform, which no box contains."""
    if isinstance(part, list):
        return [with_scale_rings(each) for each in part]
    if not isinstance(part, dict):
        return part
    if part.get("kind") == "boxes":
        return part | {"isRound": True, "isDashed": True}
    return {
        name: each.replace("reach", "scale") if name == "words" else with_scale_rings(each)
        for name, each in part.items()
    }


def inside_layers(centre: str, has_cells: bool) -> tuple[dict[str, list[Data]], list[Data]]:
    """The layers of the moments of `inside.py`, and the motion of a move."""
    means: Data = {
        "kind": "marks",
        "name": centre,
        "points": "means",
        "symbol": "cross",
        "size": "large",
        "colours": "colours",
    }
    cells: Data = {"kind": "cells", "name": "borders", "points": "means", "colours": "colours"}
    newest = means | {
        "name": "Newest start point",
        "symbol": "circle-open",
        "size": "halo",
        "start": "newest",
    }
    moving = [cells if has_cells else _HULLS, _MEMBERS, means]
    layers: dict[str, list[Data]] = {
        "seeding": [
            {**_POINTS, **_VALUED, "weights": "chances", "opacity": 0.45},
            newest,
            means | {"name": "Start point"},
        ],
        "moving": moving,
        "settled": [*moving, _FAILURE],
        "own": PHASES["cluster"],
    }
    moved = {"points": "moved"}
    move = {
        "isOfPrevious": True,
        "from": {"points": "means"},
        "to": {"points": "means", "isOfNext": True},
        "layers": [cells | moved if has_cells else _HULLS, _MEMBERS, means | moved],
        "milliseconds": 500,
    }
    return layers, [move]
