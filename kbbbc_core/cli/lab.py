"""kbbbc lab: write the starter file of the third lesson."""

from pathlib import Path

import click

from kbbbc_core.errors import InputError
from kbbbc_core.player import read_asset
from kbbbc_core.shell import shell_command
from kbbbc_core.writing import FileKind


@click.command()
@click.argument("file", type=click.Path(path_type=Path), default="lab.py")
def lab(file: Path) -> None:
    """Write a starter FILE, lab.py by default, with a variant of k-BBBC and a method to change."""
    if file.suffix != ".py":
        raise InputError(f"the name of a Python file ends in .py, and {file} does not")
    if file.exists():
        raise InputError(f"{file} exists already, and may hold your work. Name another file")
    FileKind("starter file", mark=r"\A\Z").write(file, read_asset("lab.py"))
    flags = [word for name in ("climbers", "quick") for word in ("--algorithm", f"{file}:{name}")]
    command = shell_command(["kbbbc", "app", *flags])
    click.echo(f"Wrote {file}. To race its algorithms, run:\n  {command}")
