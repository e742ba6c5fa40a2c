"""kbbbc app: serve the Explorer on this machine."""

import os
import socket
import subprocess
import sys
from pathlib import Path
from typing import Any

import click

from kbbbc_core.cli.output import print_notes
from kbbbc_core.cli.problem_options import are_given, named_problem, problem_options
from kbbbc_core.errors import InputError, quoted
from kbbbc_core.problems import Description, Problem
from kbbbc_core.problems.timing import seconds_a_point
from kbbbc_core.rivals import load_algorithm
from kbbbc_core.wording import short_duration

_ADDRESS = "127.0.0.1"
_USUAL_PORTS = range(8501, 8601)


@click.command()
@click.argument("sources", nargs=-1, metavar="[FILE.py:NAME]...")
@problem_options
@click.option(
    "--algorithm",
    "algorithms",
    multiple=True,
    metavar="FILE.py:NAME",
    help="Offer a method of your own in the race, or a Variant on every page. May be repeated.",
)
@click.option("--port", type=click.IntRange(1, 65535), help="Default: the first free from 8501.")
@click.option("--no-browser", is_flag=True, help="Do not open a browser.")
def app(
    sources: tuple[str, ...],
    algorithms: tuple[str, ...],
    port: int | None,
    no_browser: bool,
    **options: Any,
) -> None:
    """Serve the app on 127.0.0.1, with no time limit; on your own function, if you name one."""
    if sources:
        problems = [_own_problem(source, options) for source in sources]
        os.environ["KBBBC_PROBLEMS"] = "\n".join(problem.name for problem in problems)
        os.environ["KBBBC_WORKERS"] = str(options["workers"])
    elif are_given(options):
        raise InputError("those options are for a function of your own: kbbbc app FILE.py:NAME")
    if algorithms:
        # They are loaded here first, so that a mistake shows in the terminal.
        titles = dict.fromkeys(load_algorithm(source).title for source in algorithms)
        print_notes([f"The Race page, under Learn, offers {', '.join(titles)}."])
        os.environ["KBBBC_ALGORITHMS"] = "\n".join(algorithms)
    command = [
        sys.executable,
        "-P",  # files in the current folder must not shadow the app's modules
        "-m",
        "kbbbc_core.cli.serve",
        "run",
        str(_app_script()),
        f"--server.address={_ADDRESS}",
        f"--server.port={_free_port(port)}",
        f"--server.headless={no_browser}",
    ]
    os.environ["KBBBC_LOCAL"] = "1"  # lifts the limits that a public host needs
    if os.name == "nt":  # there, exec returns to the shell and leaves the server behind
        sys.exit(subprocess.call(command))
    os.execv(sys.executable, command)


def _own_problem(source: str, options: dict[str, Any]) -> Problem:
    """It is loaded and called here first, so that a mistake shows in the terminal."""
    if Description.parse(source).kind != "file":
        raise InputError(f"the app takes a function as FILE.py:NAME, not {quoted(source)}")
    problem = named_problem(source, options)
    if seconds := seconds_a_point(problem):
        print_notes([f"{problem.title} takes {short_duration(seconds)} a call."])
    return problem


def _app_script() -> Path:
    package = Path(__file__).resolve().parents[1]
    installed = package / "_app" / "app.py"
    return installed if installed.exists() else package.parent / "app.py"


def _free_port(wanted: int | None) -> int:
    reason = ""
    for port in [wanted] if wanted else _USUAL_PORTS:
        try:
            with socket.create_server((_ADDRESS, port)):
                return port
        except OSError as error:
            reason = f"port {port} cannot be used ({os.strerror(error.errno or 0)})"
    raise InputError(f"{reason}: choose another with --port")
