"""Find the equations of a system, whether listed, in a LaTeX environment or in a solver's call.

This works on characters and not on tokens, since it is given text that the parser has rejected.
"""

import re
from dataclasses import dataclass, replace

from kbbbc_core.formulas.preprocessing import preprocessed

_SEPARATOR = re.compile(r"(?<!\\)[,;]|\n|\\\\|&&|\band\b|\\(?:land|wedge)\b|∧")
_SIGN = re.compile(r"(?<![<>!:~=+*/-])=+|[≈≃≅]|\\(?:approx|simeq)\b")
_LAYOUT = re.compile(
    r"\$|(?<!&)&(?!&)|\\q?quad\b|\\(?:left|right)\s*\.|\\left\s*\\\{(?=\s*\\begin)"
)
_WRAPPED = re.compile(
    r"(?s)\\begin\s*\{\w+\*?\}(?:\{[lcr]+\})?(?P<rows>.*)\\end\s*\{\w+\*?\}"
    r"|(?P<name>[\w.]*)\s*(?:\\left\s*)?\\?[([{](?P<inside>.*?)(?:\\right\s*)?\\?[)\]}]"
)
_SOLVER = re.compile(r"\w*[Ss]olve\w*|FindRoot|N?Roots|Reduce|uniroot|fzero")
_VARIABLE = re.compile(r"[yz]|x_?\{?[0-9]*\}?")
_NAMED = re.compile(r"\\?[^\W\d]\w*(?:\{\w+\})?\s*(?P<listed>\(.*\)|\[.*\])?")
_DEEPEST = 5  # wrappers, one inside another


@dataclass(frozen=True)
class Equality:
    left: str
    right: str
    may_define: bool  # a name or a heading, then a single =
    is_in_solver: bool = False

    @property
    def sets_variable(self) -> bool:
        return bool(_VARIABLE.fullmatch(self.left))

    @property
    def is_call(self) -> bool:
        """Whether the left side has the shape of f(x)."""
        named = _NAMED.fullmatch(self.left)
        return bool(named and named["listed"])


def equalities_in(text: str) -> list[Equality]:
    """The text's equations and definitions; empty if any part of it is something else."""
    return _listed(_LAYOUT.sub(" ", preprocessed(text)[0]), 0)


def _listed(text: str, depth: int) -> list[Equality]:
    found = [_in_part(part, depth) for part in _split(text, _SEPARATOR) if part]
    return [each for part in found for each in part] if all(found) else []


def _in_part(text: str, depth: int) -> list[Equality]:
    if len(sides := _split(text, _SIGN)) == 2 and all(sides):
        is_single = text[len(sides[0]) : -len(sides[1])].strip() == "="
        return [Equality(sides[0], sides[1], is_single and bool(_NAMED.fullmatch(sides[0])))]
    if depth == _DEEPEST or not (wrapped := _WRAPPED.fullmatch(text)):
        return []
    name, inside = (wrapped["name"] or "").rpartition(".")[2], wrapped["rows"] or wrapped["inside"]
    if not (name and inside):
        found = _listed(inside or "", depth + 1)
        return [replace(each, may_define=False) if each.sets_variable else each for each in found]
    arguments = _split(inside, _SEPARATOR)
    if name in ("Eq", "Equal") and len(arguments) == 2:
        return [Equality(arguments[0], arguments[1], False)]
    if not _SOLVER.fullmatch(name):
        return []
    # A solver's other arguments are unknowns and options. A bare expression means that it is 0.
    found = [each for argument in arguments for each in _in_part(argument, depth + 1)]
    found = [each for each in found if each.sets_variable or not each.may_define]
    if not found and re.search(r"[-+*^]", arguments[0]):
        found = [Equality(arguments[0], "0", False)]
    return [Equality(each.left, each.right, False, True) for each in found]


def _split(text: str, mark: re.Pattern[str]) -> list[str]:
    """Split at the matches of `mark` that no bracket or environment encloses."""
    parts, start, depth = [], 0, 0
    for found in re.finditer(rf"(\\begin|[([{{])|(\\end|[)\]}}])|{mark.pattern}", text):
        depth += bool(found[1]) - bool(found[2])
        if depth == 0 and not found[2]:
            parts.append(text[start : found.start()].strip())
            start = found.end()
    return [*parts, text[start:].strip()]
