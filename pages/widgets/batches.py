"""Many runs of one problem. Outcomes stay with the visitor, and are shared with other visitors."""

import threading
import time
from collections import OrderedDict
from collections.abc import Iterator, Sequence

import streamlit as st

from kbbbc_core import Problem, Settings
from kbbbc_core.studies import Outcome, run_trial
from kbbbc_core.studies.trials import ShouldStop
from pages.widgets.limits import KEPT_OUTCOMES
from pages.widgets.tasks import start_task

_shared: OrderedDict[tuple[Problem, Settings], Outcome] = OrderedDict()
_shared_lock = threading.Lock()


def outcomes_for(problem: Problem) -> dict[Settings, Outcome]:
    """All that this visitor has run on the problem. It fills in while a batch runs."""
    return st.session_state.setdefault("outcomes", {}).setdefault(problem, {})


def still_to_run(problem: Problem, trials: Sequence[Settings]) -> list[Settings]:
    outcomes = outcomes_for(problem)
    for settings in trials:
        if shared := _shared.get((problem, settings)):
            outcomes[settings] = shared
    return [settings for settings in dict.fromkeys(trials) if settings not in outcomes]


def start_batch(
    name: str, subject: object, problem: Problem, trials: Sequence[Settings], delay: float = 0
) -> None:
    outcomes = outcomes_for(problem)

    def work(should_stop: ShouldStop) -> Iterator[None]:
        time.sleep(delay)
        for settings in trials:
            outcome = _shared.get((problem, settings)) or run_trial(problem, settings, should_stop)
            if outcome is None:
                return
            outcomes[settings] = outcome
            with _shared_lock:
                _shared[problem, settings] = outcome
                if len(_shared) > KEPT_OUTCOMES:
                    _shared.popitem(last=False)
            yield

    start_task(name, subject, work, len(trials))
