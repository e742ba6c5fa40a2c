"""The commands as one group, and how their errors are reported."""

import os
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

import click

from kbbbc_core.cli.streams import escape_what_cannot_be_encoded, print_aside
from kbbbc_core.errors import InputError
from kbbbc_core.interrupts import held
from kbbbc_core.shell import unescaped
from kbbbc_core.sources import VERSION

# Each command is in the module of its name. These lines list them without importing any.
SUMMARIES = {
    "analyze": "Identify and count the optima in a file of points and their values.",
    "app": "Serve the app on 127.0.0.1, with no time limit.",
    "compare": "Test a study's algorithms, and write LaTeX tables and figures.",
    "find": "Find all optima of a function, with no need for m.",
    "lab": "Write a starter file with a variant of k-BBBC and a method to change.",
    "problems": "List the benchmarks.",
    "run": "Run k-BBBC on a problem.",
    "study": "Run problems with several algorithms and seeds.",
    "tune": "Look for the cheapest settings that find a problem's optima.",
}


class _Commands(click.Group):
    """Imports only the command that is asked for."""

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return _command(cmd_name) if cmd_name in SUMMARIES else None

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(SUMMARIES.items()))


def _command(name: str) -> click.Command:
    with held():
        return getattr(import_module(f"kbbbc_core.cli.{name}"), name)


@click.group(
    cls=_Commands,
    commands=[click.Command(name) for name in SUMMARIES],  # so that Click can suggest a name
    invoke_without_command=True,
    context_settings={"help_option_names": ["-h", "--help"], "show_default": True},
)
@click.version_option(VERSION)
@click.pass_context
def kbbbc(context: click.Context) -> None:
    """k-BBBC Explorer. With no command, it opens the app."""
    if context.invoked_subcommand is None:
        context.invoke(_command("app"))


def run_command(arguments: Sequence[str]) -> None:
    escape_what_cannot_be_encoded()
    # Click gets a list: left to read sys.argv on Windows, it would take x*x for a file pattern.
    words = [_as_meant(word) for word in arguments]
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: _say(f"warning: {message}")
            kbbbc.main(words, prog_name="kbbbc", standalone_mode=False)
    except click.ClickException as error:
        _fail(error.format_message())
    except InputError as error:
        _fail(str(error))
    except BrokenPipeError:  # the reader, such as head, has had enough
        sys.exit(0)
    except OSError as error:
        _fail(f"{error.filename or 'a file'}: {error.strerror}")
    except MemoryError:
        _fail("out of memory: use a smaller n or k")
    except click.Abort:
        raise KeyboardInterrupt from None


def _as_meant(word: str) -> str:
    if os.name == "nt" and word.startswith(("~/", "~\\")):  # its shells leave that to programs
        word = os.path.expanduser(word)  # noqa: PTH111
    return unescaped(word)


def _say(message: str) -> None:
    print_aside(" ".join(message.split()))


def _fail(message: str) -> NoReturn:
    _say(f"error: {message}")
    sys.exit(2)
