"""The kbbbc command. Nothing slow is imported until Ctrl-C is taken care of."""

import atexit
import gc
import os
import signal
import sys
from collections.abc import Sequence
from typing import Any

from kbbbc_core.interrupts import at_once, held

INTERRUPTED = 130  # the exit status that shells give to Ctrl-C


def main(arguments: Sequence[str] | None = None) -> None:
    if is_the_program := arguments is None:
        # Registered first, so that it runs last: by then the exit status is settled.
        atexit.register(signal.signal, signal.SIGINT, signal.SIG_IGN)
        # All that imports and the compiler make stays, so looking for garbage in it is wasted.
        gc.set_threshold(50_000)
        atexit.register(gc.freeze)
    try:
        with held():
            from kbbbc_core.cli.commands import run_command

            at_once(run_command, sys.argv[1:] if arguments is None else arguments)
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    finally:
        if is_the_program:
            exit_on_ctrl_c()


def exit_on_ctrl_c() -> None:
    """Make Ctrl-C exit at once, without a traceback. Call it only when no work can be lost."""
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, lambda *_: os._exit(INTERRUPTED))


def __getattr__(name: str) -> Any:
    if name != "kbbbc":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from kbbbc_core.cli.commands import kbbbc

    return kbbbc
