"""Commands that mean the same in every shell."""

import re
import shlex
from collections.abc import Sequence

# What needs no quotes. PowerShell splits some words that start with a single dash.
_PLAIN = re.compile(r"(?!-[^-0-9])[\w./:=+-]+", re.ASCII)
# What sh, cmd.exe or PowerShell acts on even inside double quotes; and what looks like an escape.
_ACTIVE = re.compile(r'[$`%"“”„]|!(?!=)|\\(?=\\|\Z)|<(?=U\+)')
_ESCAPE = re.compile(r"<U\+((?:10|[0-9A-F])?[0-9A-F]{4})>")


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
