"""The Python lines and the command that repeat a run of a benchmark."""

import re
import shlex
from collections.abc import Sequence
from dataclasses import fields
from typing import Any

from kbbbc_core.algorithm import Settings
from kbbbc_core.problems import Problem
from kbbbc_core.problems.bounds import bounds_text

# What needs no quotes. PowerShell splits some words that start with a single dash.
_PLAIN = re.compile(r"(?!-[^-0-9])[\w./:=+-]+", re.ASCII)
# What sh, cmd.exe or PowerShell acts on even inside double quotes; and what looks like an escape.
_ACTIVE = re.compile(r'[$`%"“”„]|!(?!=)|\\(?=\\|\Z)|<(?=U\+)')
_ESCAPE = re.compile(r"<U\+((?:10|[0-9A-F])?[0-9A-F]{4})>")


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


def shell_command(words: Sequence[str]) -> str:
    """A kbbbc command as one line that means the same in sh, cmd.exe and PowerShell.

    A server cannot know its reader's shell, and one shell's quoting lets another run the text.
    So a character that they do not all leave alone in double quotes is written by its code
    point, which the kbbbc command reads back.

    >>> print(shell_command(["kbbbc", "find", "min x^2 on -1:1", "--seed", "1"]))
    kbbbc find "min x^2 on -1:1" --seed 1
    >>> print(shell_command(["kbbbc", "analyze", "top 5%.csv"]))
    kbbbc analyze "top 5<U+0025>.csv"

    Provisional: it may still change.
    """
    return " ".join(word if _PLAIN.fullmatch(word) else f'"{_escaped(word)}"' for word in words)


def shell_words(command: str) -> list[str]:
    """The words of a printed command. Those in study files may have sh's single quotes."""
    try:
        return [unescaped(word) for word in shlex.split(command)]
    except ValueError:  # a quote is left open
        return command.split()


def unescaped(word: str) -> str:
    """Turn the <U+XXXX> escapes that `shell_command` writes back into characters."""
    return _ESCAPE.sub(lambda escape: chr(int(escape[1], 16)), word)


def _escaped(word: str) -> str:
    return "".join(
        f"<U+{ord(char):04X}>" if _ACTIVE.match(word, at) or not char.isprintable() else char
        for at, char in enumerate(word)
    )


def _stated(settings: Settings) -> dict[str, Any]:
    """The generations, and every setting that has no default or departs from it."""
    return {
        field.name: getattr(settings, field.name)
        for field in fields(settings)
        if field.name == "generations" or getattr(settings, field.name) != field.default
    }
