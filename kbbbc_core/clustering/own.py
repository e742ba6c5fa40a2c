"""A user's own clustering: an estimator with `fit_predict`, or a function (points, k, rng)."""

import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, Protocol

import numpy as np

from kbbbc_core.arrays import Floats, Ints
from kbbbc_core.errors import FunctionError, InputError, quoted

NOISE = -1  # scikit-learn's label for a point that is in no cluster
_STATES = 2**31  # scikit-learn takes a random_state below this on every platform

_warned: set[tuple[str, int]] = set()  # by file and line
_catching = threading.RLock()  # since `catch_warnings` changes the whole process


class Estimator(Protocol):
    def fit_predict(self, points: Floats, /) -> Any: ...


Clustering = str | Estimator | Callable[[Floats, int, np.random.Generator], Any]


def check_own_clustering(clustering: object, restarts: int) -> None:
    if isinstance(clustering, type):
        name = clustering.__name__
        raise InputError(f"clustering takes an estimator, not its class: write {name}(...)")
    if not (hasattr(clustering, "fit_predict") or callable(clustering)):
        raise InputError(
            "clustering must be a name such as 'kmeans', an estimator with fit_predict, or a "
            f"function (points, k, rng), not {quoted(clustering)}"
        )
    if restarts > 1:  # the spread of k-means would always favour the try with most clusters
        raise InputError(
            "restarts works only with the built-in clusterings; KMeans and GaussianMixture have "
            "n_init for it"
        )


def asked(clustering: Any, points: Floats, k: int, rng: np.random.Generator) -> Any:
    """What the clustering answers for a copy of the points."""
    with _each_warning_once():
        if hasattr(clustering, "fit_predict"):
            return _seeded_copy(clustering, rng).fit_predict(points.copy())
        return clustering(points.copy(), k, rng)


def _seeded_copy(estimator: Any, rng: np.random.Generator) -> Any:
    """Unfitted, and with each random_state that is None drawn, also within a pipeline."""
    from sklearn.base import clone

    copy = clone(estimator, safe=False)  # a deep copy, if it is not of scikit-learn's kind
    if hasattr(copy, "get_params"):
        for name, value in copy.get_params().items():
            if name.rpartition("__")[2] == "random_state" and value is None:
                copy.set_params(**{name: int(rng.integers(_STATES))})
    elif getattr(copy, "random_state", 0) is None:
        copy.random_state = int(rng.integers(_STATES))
    return copy


@contextmanager
def _each_warning_once() -> Iterator[None]:
    """scikit-learn resets Python's record of the warnings shown, so they would come each time."""
    with _catching, warnings.catch_warnings(record=True) as caught:
        yield
    for each in caught:
        if (each.filename, each.lineno) not in _warned:
            _warned.add((each.filename, each.lineno))
            warnings.warn_explicit(each.message, each.category, each.filename, each.lineno)


def checked_labels(answer: Any, count: int) -> Ints:
    """The answer as labels from 0 with none unused, and `NOISE`."""
    wanted = f"clustering must return a whole number for each of the {count:,} points"
    try:
        labels = np.asarray(answer)
    except (TypeError, ValueError):  # such as the pair of centres and labels that SciPy returns
        labels = np.asarray(None)
    if labels.dtype.kind not in "biuf":
        raise FunctionError(f"{wanted}, but it returned {quoted(answer)}")
    if labels.shape not in ((count,), (count, 1)):
        raise FunctionError(f"{wanted}, shape ({count},), but it returned shape {labels.shape}")
    labels = labels.reshape(count)
    if labels.dtype.kind == "f":
        is_whole = np.isfinite(labels) & (labels == labels.round())
        if not is_whole.all():
            row = is_whole.argmin()
            raise FunctionError(f"{wanted}, but it returned {labels[row]} for row {row}")
    return numbered_from_zero(labels)


def numbered_from_zero(labels: np.ndarray) -> Ints:
    """The same clusters in the same order, with no number unused. Noise stays noise."""
    numbers, is_member = np.full(len(labels), NOISE, np.int64), labels != NOISE
    numbers[is_member] = np.unique(labels[is_member], return_inverse=True)[1]
    return numbers
