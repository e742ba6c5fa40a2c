"""The Python lines and the command that repeat a run of a benchmark."""

from dataclasses import fields
from typing import Any

from kbbbc_core.algorithm import Settings
from kbbbc_core.problems import Problem
from kbbbc_core.problems.bounds import bounds_text
from kbbbc_core.shell import shell_command


def python_lines(problem: Problem, settings: Settings) -> str:
    """Write the Python that repeats a run.

    Args:
        problem: A benchmark or a formula, which its name identifies.
        settings: The run's settings.

    Returns:
        A script that calls `optimize` and prints the result. An operator that is a Python object
        is left for the reader to define, as `my_bang` and so on.
    """
    stated = _stated(settings)
    if problem.description.is_adjusted:
        stated = {"bounds": list(problem.bounds), "maximize": problem.maximize} | stated
    lines = {name: f"{value!r}," for name, value in stated.items()}
    lines |= {name: f"my_{name},  # {own!r}" for name, own in settings.own_operators.items()}
    arguments = "".join(f"    {name}={line}\n" for name, line in lines.items())
    is_in_a_file = problem.description.kind == "file"
    loading = "from kbbbc_core.problems import load_problem\n" * is_in_a_file
    func = f"load_problem({problem.name!r})" if is_in_a_file else repr(name_to_run(problem))
    return (
        f"from kbbbc_core import optimize\n{loading}\n"
        f"result = optimize(\n    {func},\n{arguments})\n"
        "print(result)\n"
    )


def command_line(problem: Problem, settings: Settings) -> str:
    """Write the command that repeats a run.

    >>> from kbbbc_core import get_problem
    >>> command_line(get_problem("key4"), Settings(m=4, k=8, n=160, seed=1))
    'kbbbc run key4 --m 4 --k 8 --n 160 --seed 1 --generations 1000'

    Args:
        problem: A benchmark or a formula, which its name identifies.
        settings: The run's settings.

    Returns:
        One line that means the same in sh, cmd.exe and PowerShell. An operator that is a Python
        object gets a placeholder, which the command refuses.
    """
    words = ["kbbbc", "run", name_to_run(problem)]
    if problem.description.is_adjusted:
        goal = "--maximize" if problem.maximize else "--minimize"
        words += [f"--bounds={bounds_text(problem.bounds)}", goal]
    own = {name: f"Python: {called}" for name, called in settings.own_operators.items()}
    for name, value in (_stated(settings) | own).items():
        flag = name.replace("_", "-")
        if isinstance(value, bool):
            words.append(f"--{flag}" if value else f"--no-{flag}")
        else:
            words += [f"--{flag}", str(value)]
    return shell_command(words)


def name_to_run(problem: Problem) -> str:
    """A placeholder if it was made in Python, since its label may be another problem's name."""
    return Problem.name if problem.description.kind == "python" else problem.name


def _stated(settings: Settings) -> dict[str, Any]:
    """The generations, and every setting that has no default or departs from it."""
    return {
        field.name: getattr(settings, field.name)
        for field in fields(settings)
        if field.name == "generations" or getattr(settings, field.name) != field.default
    }
