"""The background work that the visitor has started: their runs, and one task of each name."""

import time
from collections.abc import Callable

from pages.server.errors import Busy
from pages.server.jobs import Job, Ticket
from pages.server.runs import RunTicket, hold_run
from pages.state.choices import Choices
from pages.state.parts import visitor

_QUICK_RUN_SECONDS = 0.6  # worth waiting for, to draw a page once instead of twice


def tickets_for(*wanted: Choices) -> list[RunTicket]:
    """Start these runs, and release the visitor's others. Call it once in a page's script."""
    held, keys = visitor().runs, [(c.problem, *c.arguments().values()) for c in wanted]
    for key, ticket in list(held.items()):
        if key not in keys or isinstance(ticket.job.error, Busy):
            held.pop(key).release()
    new = {key: choices for key, choices in zip(keys, wanted, strict=True) if key not in held}
    held.update({key: hold_run(*choices.resolve(), visitor()) for key, choices in new.items()})
    deadline = time.monotonic() + _QUICK_RUN_SECONDS
    for key in new:
        if not held[key].job.place:
            held[key].job.ended.wait(max(0.0, deadline - time.monotonic()))
    for ticket in held.values():
        ticket.seen_running = ticket.running
    return [held[key] for key in keys]


def start_task(name: str, subject: object, job: Job, wait: float = 0.02) -> Ticket[Job]:
    """Start the task, and wait a moment, so that quick work shows no flash of a progress bar."""
    drop_task(name)
    ticket = visitor().tasks[name] = Ticket(job, visitor(), subject)
    job.ended.wait(wait)
    ticket.seen_running = ticket.running
    return ticket


def current_task(name: str, subject: object) -> Ticket[Job] | None:
    """The task of that name, dropped if it has another subject. Call before reading results."""
    ticket = visitor().tasks.get(name)
    if ticket is None or ticket.subject != subject:
        drop_task(name)
        return None
    ticket.seen_running = ticket.running
    return ticket


def resumed_task(name: str, subject: object, resume: Callable[[], object]) -> Ticket[Job] | None:
    """Like `current_task`, but first call `resume` unless the task is running or has failed.

    A button then only records that work is wanted, and a click, a link and a reload all start it in
    the same way.
    """
    if not ((task := current_task(name, subject)) and (task.seen_running or task.job.error)):
        resume()
    return current_task(name, subject)


def drop_task(name: str) -> None:
    if ticket := visitor().tasks.pop(name, None):
        ticket.release()
