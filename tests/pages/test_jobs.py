import gc
import time
from dataclasses import replace

import numpy as np
import pytest

from kbbbc_core import optimize
from pages.widgets import jobs, limits
from pages.widgets.choices import Choices
from pages.widgets.jobs import Ticket, job_for
from pages.widgets.refusals import Busy


def wait_until(condition):
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.002)


def test_equal_choices_share_one_job():
    assert job_for(Choices("key4", seed=50)) is job_for(Choices("f2", k=8, seed=50))


def test_a_stopped_run_keeps_what_it_has_and_continues_to_the_same_end():
    ticket = Ticket(job_for(Choices("key96", seed=51)))
    wait_until(lambda: ticket.available > 2)
    ticket.stop()
    wait_until(lambda: not ticket.job._turn)
    assert 2 < ticket.job.result(ticket.available).nit < 1000
    ticket.resume()
    wait_until(lambda: not ticket.running)
    assert np.array_equal(ticket.job.result(1000).x, optimize("key96", seed=51).x)


def test_one_visitors_stop_leaves_anothers_run_going():
    job = job_for(Choices("key48", seed=52))
    impatient, patient = Ticket(job), Ticket(job)
    impatient.stop()
    wait_until(lambda: not patient.running)
    assert impatient.available < patient.available == 1000


def test_a_run_stops_when_its_visitor_is_gone():
    job = Ticket(job_for(Choices("rastrigin", seed=53, generations=10_000))).job
    gc.collect()
    wait_until(lambda: not job._turn)
    assert not job.ended.is_set()


@pytest.fixture
def room_for(monkeypatch):
    monkeypatch.setattr(jobs, "_jobs", type(jobs._jobs)())
    return lambda nbytes: monkeypatch.setattr(limits, "KEPT_RUNS_BYTES", nbytes)


def test_old_runs_are_dropped_but_never_one_in_use(room_for):
    held, idle, newest = (Choices("key4", seed=seed) for seed in (54, 55, 56))
    ticket, idle_job = Ticket(job_for(held)), job_for(idle)
    room_for(2.5 * idle_job.recording.most_nbytes)
    assert job_for(newest).error is None
    assert job_for(held) is ticket.job
    assert job_for(idle) is not idle_job


def test_large_runs_leave_room_for_small_ones_and_the_bound_holds_for_those_too(room_for):
    large = Choices("rastrigin", seed=56)
    room_for(1.1 * job_for(replace(large, seed=55)).recording.most_nbytes)
    refusal = job_for(large).error
    assert isinstance(refusal, Busy) and refusal.recipe.startswith("kbbbc run rastrigin")
    tickets = [Ticket(job_for(Choices("key4", seed=seed))) for seed in range(100, 125)]
    taken = [ticket.job.recording.most_nbytes for ticket in tickets if not ticket.job.error]
    assert 0.9 * limits.KEPT_RUNS_BYTES < sum(taken) <= limits.KEPT_RUNS_BYTES
    assert isinstance(tickets[-1].job.error, Busy)


def test_a_run_pauses_while_its_visitor_is_away_and_goes_on_after():
    ticket = Ticket(job_for(Choices("key96", seed=57)))
    ticket.is_present = lambda: False
    wait_until(lambda: not ticket.job._turn)
    assert ticket.available < 1000
    ticket.is_present = lambda: True
    ticket.resume()
    wait_until(lambda: not ticket.running)
    assert ticket.available == 1000
