"""How the player presents an algorithm: its phases, its pseudocode, and what it offers to show."""

from kbbbc_core.algorithm import Settings
from kbbbc_core.algorithm.own import name_of
from kbbbc_core.algorithm.schedules import EQ_3
from kbbbc_core.analysis.reclustering import affordable_attempts, can_trace
from kbbbc_core.player.frames import Data
from kbbbc_core.player.generations.layers import (
    FOCUSES,
    MOTIONS,
    PHASES,
    WHOLE,
    WHOLE_LAYERS,
    inside_layers,
    with_scale_rings,
)
from kbbbc_core.problems import Problem

_BATCH = 50
_OPTIMA_LEGEND = [
    ["", "Optima:"],
    ["ring", "found"],
    ["faint", "not yet"],
    ["cross", "lost or not reached"],
]
_TOGGLES: dict[str, Data] = {
    "clusters": {"legend": [["hull", "Clusters"]], "hint": "Outlines, for up to 250 clusters"},
    "centres": {"legend": [["diamond", "Centres"]]},
    "elites": {"legend": [["square", "Elites"]], "isOff": True},
    "reach": {
        "legend": [["span", "Reach"]],
        "hint": "How far the bang can throw a point",
        "isOff": True,
    },
}
_NOISE_TOGGLE = {"legend": [["hollow", "Noise"]], "hint": "Points that are in no cluster"}
_SCALE_TOGGLE = {
    "legend": [["dashed", "Scale"]],
    "hint": "The length that the bang's draw is multiplied by. Points can land beyond it",
    "isOff": True,
}
_LONGEST_TEXT = 48  # characters of a user's formula or name


def clustering_name(settings: Settings) -> str:
    """Empty for a lambda."""
    if settings.has_own_clustering:
        return short_text(settings.clustering)
    return "k-medoids" if settings.uses_medoids else "k-means"


def short_text(setting: object) -> str:
    """A formula, or an operator's name, on one short line. Empty for a lambda."""
    text = " ".join((setting if isinstance(setting, str) else name_of(setting)).split())
    return text if len(text) <= _LONGEST_TEXT else text[: _LONGEST_TEXT - 1] + "…"


def schedule_text(settings: Settings) -> str:
    text = short_text(settings.schedule)
    return f"{text or 'schedule'}(i, g)" if callable(settings.schedule) else text


def _code(settings: Settings) -> dict[str, str]:
    """Algorithm 2, or Algorithm 1 without elites."""
    draw = short_text(settings.bang).replace("cauchy", "Cauchy")
    if callable(settings.bang):
        draw = f"{short_text(settings.bang) or 'draw'}(rng)"
    length = "reach" if settings.bang == "uniform" else "scale"
    arguments = "P" if hasattr(settings.clustering, "fit_predict") else "P, k"
    crunch = "crunch(P)"
    if callable(settings.crunch):
        crunch = f"{short_text(settings.crunch) or 'crunch'}(each cluster)"
    # The elites' line stands under "P ← bang", unless lines about the bang come between.
    indent = " " * (12 if (settings.schedule, settings.bang) == (EQ_3, "uniform") else 4)
    code = {
        "start": "P ← n random points",
        "loop": "for i = 1 … g",
        "bang": "  if i > 1: P ← bang(C, i)",
        "schedule": f"    with {length} ∝ {schedule_text(settings)}" * (settings.schedule != EQ_3),
        "draw": f"    with r ~ {draw}" * (settings.bang != "uniform"),
        "elites": f"{indent}P ← P + elites" * settings.elitist,
        "evaluate": "  evaluate(f, new points)",
        "cluster": f"  {clustering_name(settings) or 'cluster'}({arguments})",
        "crunch": f"  C ← {crunch}",
    }
    return {name: line for name, line in code.items() if line}


def run_outline(problem: Problem, settings: Settings) -> Data:
    toggles = _TOGGLES | ({"noise": _NOISE_TOGGLE} if settings.has_own_clustering else {})
    if settings.bang != "uniform":
        toggles["reach"] = _SCALE_TOGGLE
    outline = {
        "step": "generation",
        "phases": {name: name.capitalize() for name in PHASES},
        "code": _code(settings),
        "layers": PHASES | {WHOLE: WHOLE_LAYERS},
        "motions": MOTIONS,
        "focuses": FOCUSES,
        "inside": _inside_outline(problem, settings) if can_trace(problem, settings) else None,
        "magnifier": {"points": "parents", "reach": "reach", "hasContours": problem.is_cheap},
        "hasTrails": True,
        "toggles": toggles | {"optima": {"legend": _OPTIMA_LEGEND}},
        "hasCharts": True,
    }
    return outline if settings.bang == "uniform" else with_scale_rings(outline)


def batch_size(problem: Problem, settings: Settings) -> int:
    """How many fresh attempts one click adds to the tally."""
    return min(_BATCH, affordable_attempts(problem, settings)) * (problem.optima is not None)


def _inside_outline(problem: Problem, settings: Settings) -> Data:
    by_medoids = settings.uses_medoids
    code = {
        "first": "start 1 ← any point",
        "next": "next starts: far is likelier",
        "start": "join each to its nearest",
        "loop": "while that changes",
        "move": f"  move to the {'medoids' if by_medoids else 'means'}",
        "join": "  join each to its nearest",
    }
    if settings.clustering == "pam":
        code |= {"loop": "while a swap tightens", "move": "  make the best swap"}
    has_cells = problem.d <= 2 and not any(problem.periodic)
    layers, move = inside_layers("Medoid" if by_medoids else "Mean", has_cells)
    return {
        "phase": "cluster",
        "label": f"Look inside {clustering_name(settings)}",
        "again": "Cluster it again",
        "batch": batch_size(problem, settings),
        "cost": "Spread",
        "code": code,
        "layers": layers,
        "motions": {"move": move},
    }


def lit_lines(settings: Settings, generation: int) -> dict[str, list[str]]:
    """The lines of `run_outline`'s pseudocode that each phase of that generation carries out."""
    lines = {name: [name] for name in PHASES} | {WHOLE: ["loop"]}
    bang = [name for name in _code(settings) if name in ("bang", "schedule", "draw", "elites")]
    return lines | {"bang": ["start"] if generation == 1 else bang}


def search_outline() -> Data:
    """A step of find_optima is a generation of a round, or the round's local searches."""
    toggles = {name: toggle for name, toggle in _TOGGLES.items() if name != "reach"}
    return {
        "step": "step",
        "phases": {},
        "code": {},
        "layers": {WHOLE: WHOLE_LAYERS, "refine": PHASES["crunch"]},
        "toggles": toggles | optima_toggle("found", "not found"),
        "hasCharts": False,
        "speed": "2",
    }


def optima_toggle(held: str, missed: str) -> dict[str, Data]:
    return {"optima": {"legend": [["", "Optima:"], ["ring", held], ["cross", missed]]}}
