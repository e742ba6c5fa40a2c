import threading

import pytest

from pages.server import cache, limits, queue
from pages.server.errors import Busy, PastLimit
from pages.server.queue import Slot
from tests.pages.test_jobs import wait_until

QUICK, LONG = 0.1, 60


def always():
    return True


@pytest.fixture(autouse=True)
def own_queues(monkeypatch):
    monkeypatch.setattr(queue, "_queues", [[], [], []])


def test_long_jobs_know_their_place_and_a_quick_one_passes_them():
    first, second, third = (Slot(LONG, always) for _ in range(3))
    assert [first.place, second.place, third.place, Slot(QUICK, always).place] == [0, 1, 2, 0]
    with first:
        pass
    assert [second.place, third.place] == [0, 1]


def test_a_full_line_refuses_but_only_its_own_kind():
    waiting = [Slot(LONG, always) for _ in range(limits.QUEUE_LENGTHS[-1])]
    with pytest.raises(Busy) as refused:
        Slot(LONG, always, "kbbbc run f19")
    assert (refused.value.recipe, waiting[-1].place) == ("kbbbc run f19", len(waiting) - 1)
    assert Slot(QUICK, always).place == 0


def test_a_waiting_job_that_nobody_wants_leaves_the_line():
    _, unwanted, last = Slot(LONG, always), Slot(LONG, lambda: False), Slot(LONG, always)
    with unwanted:
        unwanted.wait()
        assert unwanted.should_stop()
    assert last.place == 1


def test_a_job_that_outlasts_its_estimate_moves_to_a_longer_queue(monkeypatch):
    monkeypatch.setattr(limits, "QUEUE_SECONDS", (0.001, 1e6, 1e9))
    done = threading.Event()

    def work(slot):
        with slot:
            while not (slot.should_stop() or done.is_set()):
                pass

    worker = threading.Thread(target=work, args=(Slot(0, always),))
    worker.start()
    behind = Slot(0, always)
    wait_until(lambda: behind.place == 0)
    assert worker.is_alive()
    done.set()
    worker.join()


def test_the_time_limit_holds_for_the_estimate_and_for_the_work(monkeypatch):
    monkeypatch.setattr(limits, "JOB_SECONDS", 0.01)
    with pytest.raises(PastLimit, match="would take about"):
        Slot(1, always)
    with pytest.raises(PastLimit, match="allows"), Slot(0, always) as slot:
        while not slot.should_stop():
            pass
    assert not any(queue._queues)


def test_kept_results_are_bounded_in_bytes():
    for name, share in (("old", 0.6), ("new", 0.6), ("huge", 2)):
        cache.keep(name, name, int(share * limits.KEPT_RESULTS_BYTES))
    assert [cache.recall(name) for name in ("old", "new", "huge")] == [None, "new", None]
