"""kbbbc compare: a study's statistics, and its tables and figures for a paper."""

from __future__ import annotations

import textwrap
from pathlib import Path
from typing import Any

import click

from kbbbc_core.cli.output import json_option, print_json, print_table
from kbbbc_core.errors import InputError
from kbbbc_core.lazy import pd
from kbbbc_core.studies import Comparison, read_study
from kbbbc_core.studies.comparison.measures import MEASURES


@click.command()
@click.argument(
    "files", nargs=-1, required=True, type=click.Path(exists=True, dir_okay=False, path_type=Path)
)
@click.option(
    "--metric",
    type=click.Choice(list(MEASURES)),
    help="Default: peak_ratio on CEC'2013, and else found.",
)
@click.option("--control", metavar="NAME", help="Test the others against it. Default: the first.")
@click.option("--accuracy", default=1e-4, help="Of the peak ratio: 1e-1 to 1e-5.")
@click.option(
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
    default="comparison",
    help="The folder for the LaTeX tables and the PDF figures.",
)
@json_option
def compare(files: tuple[Path, ...], out: Path, as_json: bool, **choices: Any) -> None:
    """Test a study's algorithms, and write LaTeX tables and figures.

    FILES are written by kbbbc study. The runs of several are put together.
    """
    comparison = Comparison(pd.concat(map(_read, files), ignore_index=True), **choices)
    paths = comparison.save(out)
    if as_json:
        facts = {name: getattr(comparison, name) for name in ("metric", "control", "friedman_p")}
        tables = {name: getattr(comparison, name).to_dict("records") for name in ("table", "tests")}
        ranks, written = comparison.mean_ranks.to_dict(), list(map(str, paths))
        print_json(
            facts | tables | {"mean_ranks": ranks, "notes": comparison.notes(), "files": written}
        )
        return
    summary = comparison.summary()
    print_table(["problem", *summary.columns], summary.itertuples(), left=1 + summary.shape[1])
    click.echo()
    for note in comparison.notes():
        click.echo(textwrap.fill(note, 100))
    click.echo(f"\nWrote {', '.join(path.name for path in paths)} in {out}.")
    click.echo(f"To see them together, run pdflatex {paths[0].name} there.")


def _read(file: Path) -> pd.DataFrame:
    try:
        return read_study(file)
    except InputError as error:
        raise InputError(f"cannot read {file}: {error}") from None
