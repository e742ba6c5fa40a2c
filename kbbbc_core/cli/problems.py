"""kbbbc problems: list the benchmarks."""

import click

from kbbbc_core.cli.output import json_option, print_json, print_table
from kbbbc_core.problems import BENCHMARKS, CEC2013, REAL_PROBLEMS


@click.command()
@click.option("--cec2013", is_flag=True, help="List that suite, whose global optima alone count.")
@json_option
def problems(cec2013: bool, as_json: bool) -> None:
    """List the benchmarks. Key takes any number of minima, as in key7."""
    rows = [
        {
            "id": problem.paper_id or problem.title.removeprefix("CEC "),
            "name": problem.name,
            "goal": "max" if problem.maximize else "min",
            "d": problem.d,
            "m": problem.m,
            "true_optima": len(problem.optima or ()),
        }
        for problem in (CEC2013 if cec2013 else BENCHMARKS)
    ]
    if as_json:
        print_json({"problems": rows})
    else:
        headers = ["id", "name", "goal", "d", "paper's m", "true optima"]
        print_table(headers, ([str(cell) for cell in row.values()] for row in rows), left=3)
        if not cec2013:
            click.echo(f"\nReal problems: {', '.join(each.name for each in REAL_PROBLEMS)}")
