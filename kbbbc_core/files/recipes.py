"""The Python lines and the command that repeat a run of a benchmark."""

import shlex
from dataclasses import fields
from typing import Any

from kbbbc_core.algorithm import Settings
from kbbbc_core.problems import Problem


def python_lines(problem: Problem, settings: Settings) -> str:
    arguments = "".join(f"    {name}={value!r},\n" for name, value in _stated(settings).items())
    return (
        "from kbbbc_core import optimize\n\n"
        f"result = optimize(\n    {problem.name!r},\n{arguments})\n"
        "print(result)\n"
    )


def command_line(problem: Problem, settings: Settings) -> str:
    words = ["kbbbc", "run", problem.name]
    for name, value in _stated(settings).items():
        flag = name.replace("_", "-")
        if isinstance(value, bool):
            words.append(f"--{flag}" if value else f"--no-{flag}")
        else:
            words += [f"--{flag}", str(value)]
    return shlex.join(words)


def _stated(settings: Settings) -> dict[str, Any]:
    """The generations, and every setting that has no default or departs from it."""
    return {
        field.name: getattr(settings, field.name)
        for field in fields(settings)
        if field.name == "generations" or getattr(settings, field.name) != field.default
    }
