"""kbbbc study: many runs, and their tables."""

from __future__ import annotations

import warnings
from pathlib import Path
from typing import Any

import click

from kbbbc_core.analysis.accuracy import TOLERANCE
from kbbbc_core.cli.output import json_option, print_json, print_table
from kbbbc_core.cli.problem_options import (
    are_given,
    named_problem,
    problem_options,
    taken_from,
    tell_cost,
)
from kbbbc_core.cli.results import handing_over
from kbbbc_core.cli.streams import print_aside
from kbbbc_core.interrupts import answer
from kbbbc_core.lazy import pd
from kbbbc_core.problems import Description
from kbbbc_core.problems.builtin.cec2013 import ACCURACIES, ACCURACY_LABELS
from kbbbc_core.rivals import RIVALS, load_algorithm
from kbbbc_core.studies import peak_ratios, rank_sum_tests, run_study, summarise
from kbbbc_core.studies.algorithms import is_in_a_file, listed_in
from kbbbc_core.studies.journal import check_place
from kbbbc_core.studies.plan import MCS_STOPS, PRESETS, Plan
from kbbbc_core.studies.summary import ACCURACY_FACTOR, SUCCESS_MARGIN, published_cec2013

_MARKS = {1: " +", 0: "  ", -1: " -"}


@click.command()
@click.argument("problems", nargs=-1)
@problem_options
@click.option(
    "--algorithms",
    help=f'Between commas: any of {", ".join(RIVALS)}; a variant, as in "quick(schedule=0.9^i)"; '
    "or FILE.py:NAME, a method or a Variant. Default: the preset's.",
)
@click.option("--seeds", type=int, help="How many, from 1. Default: the preset's, or 25.")
@click.option("--generations", default=1000, help="Of k-BBBC. CEC'2013 keeps its budgets.")
@click.option(
    "--mcs-stop", default="time", metavar="|".join(MCS_STOPS), help="What MCS gets as much of."
)
@click.option("--m", type=int, help="Optima to look for. Default: each problem's own.")
@click.option(
    "--out",
    type=click.Path(dir_okay=False, path_type=Path),
    help="The table of runs. Default: study-PRESET.csv, or study.csv.",
)
@click.option("--jobs", type=int, help="Processes. Default: one a core.")
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster instead.")
@json_option
def study(problems: tuple[str, ...], out: Path | None, as_json: bool, **settings: Any) -> None:
    """Run PROBLEMS with several algorithms and seeds, and compare with the paper.

    PROBLEMS are names or presets: quick (the default), and the paper's low, high and cec2013. A
    formula or FILE.py:NAME takes the options that say a problem.

    Each run is saved as it ends. The same command goes on where it stopped, also with more seeds.
    """
    problems = problems or ("quick",)
    is_preset = len(problems) == 1 and problems[0] in PRESETS
    out = out or Path(f"study-{problems[0]}.csv" if is_preset else "study.csv")
    check_place(out)  # before a costly function is timed
    options = taken_from(settings)
    if settings["algorithms"] is not None:
        items = listed_in(settings["algorithms"])
        settings["algorithms"] = [
            load_algorithm(item) if is_in_a_file(item) or item.endswith(".py") else item
            for item in items
        ]
    named = [
        named_problem(text, options)
        if Description.parse(text).kind == "file" or are_given(options)
        else text
        for text in problems
    ]
    for own in (each for each in named if not isinstance(each, str) and not each.is_cheap):
        plan = Plan.of(
            own, *(settings[n] for n in ("algorithms", "seeds", "generations", "mcs_stop", "m"))
        )
        tell_cost(own, sum(trial.budget for trial in plan.trials()), "on one core, at most ")
    with handing_over(lambda: run_study(named, out=out, progress=True, **settings)) as (runs, _):
        if len(runs):
            _print(runs, out, as_json)
        if answer(None):
            print_aside(f"stopped. Finished runs are in {out}; repeat to go on.")


def _print(runs: pd.DataFrame, out: Path, as_json: bool) -> None:
    failed = runs[runs["error"] != ""]
    # run_study has already warned of a user's own algorithms.
    if len(errors := failed["error"][failed["algorithm"].isin(RIVALS)]):
        warnings.warn(f"{len(errors)} runs failed, as in: {errors.iloc[0]}", stacklevel=1)
    local, tests = summarise(runs), rank_sum_tests(runs)
    peaks = {accuracy: peak_ratios(runs, accuracy) for accuracy in ACCURACIES}
    if as_json:
        cec = pd.concat(table.assign(accuracy=accuracy) for accuracy, table in peaks.items())
        tables = {"summary": local, "cec2013": cec, "rank_sum_tests": tests}
        listed = {name: table.to_dict("records") for name, table in tables.items()}
        print_json({"file": str(out), "runs": len(runs), "failed": len(failed), **listed})
        return
    if len(local):
        _print_local(local)
    if len(peaks[1e-4]):
        _print_cec(peaks)
    _print_tests(tests)
    if runs["algorithm"].nunique() > 1:
        click.echo("kbbbc compare tests any measure, with Holm's correction, and writes LaTeX.")
    click.echo(f"{len(runs):,} {'run is' if len(runs) == 1 else 'runs are'} in {out}.")


def _cell(value: float, form: str) -> str:
    return "" if pd.isna(value) else format(value, form)


def _print_local(table: pd.DataFrame) -> None:
    headers = [
        "problem",
        "algorithm",
        "runs",
        "found",
        "success",
        "paper",
        "counted",
        "a_src",
        "paper",
    ]
    rows = (
        [
            *(row.problem, row.algorithm, str(row.runs - row.failed)),
            _cell(row.found, ".2f"),
            _cell(row.success, ".2f") + _MARKS[row.success_differs],
            _cell(row.paper_success, ".2f"),
            _cell(row.quantified_success, ".2f"),
            _cell(row.a_src, ".2e") + _MARKS[row.a_src_differs],
            *(_cell(row.paper_a_src, ".2e"), _cell(row.a_obj, ".2e")),
            *(_cell(row.evaluations, ",.0f"), _cell(row.seconds, ".2f")),
        ]
        for row in table.itertuples()
    )
    print_table([*headers, "a_obj", "evaluations", "seconds"], rows, left=2)
    click.echo(
        f"\nfound is the share of m optima with a point within {100 * TOLERANCE:g} % of the box."
        "\nIn the paper's terms, success is the share of the m optima with a point in their valley,"
        "\nand a_src and a_obj are the summed errors in x and in f. counted is by the silhouette."
        f"\n+ and -: better or worse than the paper's, by {SUCCESS_MARGIN} in success or "
        f"{ACCURACY_FACTOR} times in a_src.\n"
    )


def _print_cec(peaks: dict[float, pd.DataFrame]) -> None:
    table = peaks[1e-4][["problem", "algorithm", "runs"]].copy()
    for accuracy, label in ACCURACY_LABELS.items():
        table[f"PR {label}"] = peaks[accuracy]["peak_ratio"]
        table[f"SR {label}"] = peaks[accuracy]["success_rate"]
    paper = table["problem"].map(published_cec2013()["E-k-BBBC"])
    table["paper's PR 1e-4"] = paper.where(table["algorithm"] == "elitist")
    means = table.groupby("algorithm", sort=False, as_index=False).mean(numeric_only=True)
    rows = (
        [problem, algorithm, f"{runs:g}", *(_cell(value, ".3f") for value in values)]
        for problem, algorithm, runs, *values in pd.concat([table, means.assign(problem="mean")])
        .to_numpy()
        .tolist()
    )
    print_table(list(table.columns), rows, left=2)
    click.echo("\nPR is the peak ratio and SR the success rate, at each accuracy.\n")


def _print_tests(tests: pd.DataFrame) -> None:
    if len(tests):
        click.echo("Wilcoxon rank-sum tests of success (on CEC'2013, of peaks at 1e-4), p < 0.05:")
    for (first, second), pair in tests.groupby(["first", "second"], sort=False):
        wins, losses, ties = ((pair["better"] == name).sum() for name in (first, second, ""))
        click.echo(f"  {first} against {second}: {wins} better, {losses} worse, {ties} alike")
