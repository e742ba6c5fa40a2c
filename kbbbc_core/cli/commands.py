"""The commands as one group, and how their errors are reported."""

import os
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

import click

from kbbbc_core.cli.analyze import analyze
from kbbbc_core.cli.app import app
from kbbbc_core.cli.find import find
from kbbbc_core.cli.output import escape_what_cannot_be_encoded, print_aside
from kbbbc_core.cli.problems import problems
from kbbbc_core.cli.run import run
from kbbbc_core.cli.tune import tune
from kbbbc_core.errors import InputError
from kbbbc_core.files.recipes import unescaped
from kbbbc_core.sources import VERSION


class _Commands(click.Group):
    """Imports some only on demand: they bring pandas or the player, which are slow to load."""

    on_demand = ("compare", "lab", "study")

    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted([*self.commands, *self.on_demand])

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.on_demand:
            return super().get_command(ctx, cmd_name)
        return getattr(import_module(f"kbbbc_core.cli.{cmd_name}"), cmd_name)


@click.group(
    cls=_Commands,
    commands=[analyze, app, find, problems, run, tune],
    invoke_without_command=True,
    context_settings={"help_option_names": ["-h", "--help"], "show_default": True},
)
@click.version_option(VERSION)
@click.pass_context
def kbbbc(context: click.Context) -> None:
    """k-BBBC Explorer. With no command, it opens the app."""
    if context.invoked_subcommand is None:
        context.invoke(app)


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
