"""Standard output and error, which may be closed or have a narrow encoding."""

import io
import sys
from contextlib import suppress

import click


def escape_what_cannot_be_encoded() -> None:
    r"""Redirected output on Windows has a code page. Where that lacks θ, write \u03b8."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def print_aside(line: str) -> None:
    with suppress(BrokenPipeError):  # a closed pipe must not stop the work from being saved
        click.echo(f"kbbbc: {line}", err=True)
