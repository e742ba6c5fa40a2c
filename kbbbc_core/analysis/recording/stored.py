"""A finished recording as a file of NumPy arrays, for a run that is too common to compute."""

import json
import zlib
from pathlib import Path
from zipfile import BadZipFile

import numpy as np
from numpy.typing import NDArray

from kbbbc_core.algorithm import Run, Survivors
from kbbbc_core.algorithm.loop import evolve
from kbbbc_core.analysis.recording.recording import Recording

_PARTS = ("centres", "elites", "elite_values")  # of `Survivors`, in its order


def store_recording(recording: Recording, path: Path) -> None:
    """Every generation must have as many clusters as the others."""
    run = recording.run
    survivors = [run.survivors(i) for i in range(1, run.settings.generations + 1)]
    parts = {part: np.array([getattr(each, part) for each in survivors]) for part in _PARTS}
    np.savez_compressed(path, key=_key(run), **parts, **_arrays(recording))  # type: ignore[arg-type]


def restore_recording(recording: Recording, path: Path) -> bool:
    """Fill in a new recording from that file, and say whether it did.

    It does not if the file is missing or damaged, or has another problem or other settings. Nor
    does it if this machine computes the first or the last generation differently.

    Provisional: it may still change.
    """
    run = recording.run
    if run.completed or not run.problem.is_cheap:
        return False
    try:
        with path.open("rb") as stream, np.load(stream, allow_pickle=False) as file:
            if file["key"] != _key(run):
                return False
            survivors = list(map(Survivors, *(file[part] for part in _PARTS)))
            arrays = {name: file[name] for name in _arrays(recording)}
    except (OSError, EOFError, KeyError, ValueError, BadZipFile, zlib.error):
        return False
    if not all(_is_repeated(run, survivors, index) for index in (1, len(survivors))):
        return False
    vars(recording).update(arrays)
    for index, each in enumerate(survivors, start=1):
        run._keep(index, each)
    recording.completed = run.completed  # last, since other threads may then read the rest
    return True


def _key(run: Run) -> str:
    problem = run.problem
    return json.dumps([problem.name, problem.bounds, problem.maximize, run.settings.to_dict()])


def _arrays(recording: Recording) -> dict[str, NDArray[np.generic]]:
    return {name: each for name, each in vars(recording).items() if isinstance(each, np.ndarray)}


def _is_repeated(run: Run, survivors: list[Survivors], index: int) -> bool:
    previous, stored = survivors[index - 2] if index > 1 else None, survivors[index - 1]
    fresh = next(evolve(run.problem, run.settings, index - 1, previous)).survivors
    return all(np.array_equal(getattr(fresh, part), getattr(stored, part)) for part in _PARTS)
