"""Cut a formula into tokens, in the spellings of textbooks, Python and MATLAB."""

import re
import unicodedata
from collections.abc import Collection
from dataclasses import dataclass

from kbbbc_core.errors import InputError, nearest
from kbbbc_core.problems.formula.tree import ALIASES, CONSTANTS, FUNCTIONS

_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
_LOWERED = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")
_SIGNS = {
    **dict.fromkeys(("**", ".^", "^"), "^"),
    **dict.fromkeys((".*", "*", "·", "⋅", "×", "∗", "\\cdot", "\\times"), "*"),
    **dict.fromkeys(("./", "/", "÷", "∕", "⁄"), "/"),
    **dict.fromkeys(("-", "−", "–", "—"), "-"),
    **{sign: sign for sign in "+,|()[]{}"},
}
_SKIPPED = re.compile(r"(?:[\s\u200b\u2061\ufeff$]|\\left|\\right|\\[,;! ])+")
_SIGN = re.compile("|".join(map(re.escape, _SIGNS)))
_NUMBER = re.compile(r"(?:[0-9]+(?:\.(?![*/^])[0-9]*)?|\.[0-9]+)(?:[eE][-+−]?[0-9]+)?")
_SUPERSCRIPT = re.compile("⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_PREFIX = re.compile(r"(?:np|numpy|math)\.|\\(?=[a-z])")
_INDEXED = re.compile(
    r"[xX](?:_?([0-9₀-₉]{1,4})|_\{([0-9]{1,4})\}|\(\s*([0-9]{1,4})\s*\)|\[\s*([0-9]{1,4})\s*\])"
)
_WORD = re.compile(r"[^\W\d²³¹⁰-₉][^\W²³¹⁰-⁹]*")
_NAMES = {
    **{name: ("function", ALIASES.get(name, name)) for name in (*FUNCTIONS, *ALIASES)},
    **{name: ("constant", name) for name in CONSTANTS},
    **{name: ("variable", name) for name in "xyz"},
    "π": ("constant", "pi"),
    "√": ("function", "sqrt"),
    "frac": ("frac", "frac"),
}
_LONGEST_FIRST = sorted(_NAMES, key=len, reverse=True)


class FormulaError(InputError):
    """A mistake at a known place. `position` counts from 0."""

    def __init__(self, cause: str, text: str = "", position: int = 0) -> None:
        near = " ".join(text[position : position + 12].split())
        where = f"at character {position + 1} ({near!r})" if near else "at the end"
        super().__init__(f"{where}: {cause}" if text else cause)
        self.text, self.position = text, position


@dataclass(frozen=True)
class Token:
    kind: str  # number, constant, variable, function, frac, superscript, end, or the sign itself
    text: str
    start: int
    end: int


def plain_letters(text: str) -> str:
    """Italic and full-width forms, as a PDF or an input method gives them. Places do not shift."""

    def plain(letter: str) -> str:
        styled = unicodedata.decomposition(letter).startswith(("<font>", "<wide>"))
        simple = unicodedata.normalize("NFKC", letter)
        return simple if styled and len(simple) == 1 else letter

    return "".join(map(plain, text))


def tokenize(text: str, start: int = 0, declared: Collection[str] = ()) -> list[Token]:
    tokens, at = [], start
    while at < len(text):
        if skipped := _SKIPPED.match(text, at):
            at = skipped.end()
        elif number := _NUMBER.match(text, at):
            tokens.append(Token("number", number[0].replace("−", "-"), at, at := number.end()))
        elif sign := _SIGN.match(text, at):
            tokens.append(Token(_SIGNS[sign[0]], sign[0], at, at := sign.end()))
        elif raised := _SUPERSCRIPT.match(text, at):
            tokens.append(
                Token("superscript", raised[0].translate(_RAISED), at, at := raised.end())
            )
        else:
            tokens += _names(text, at, declared)
            at = tokens[-1].end
    return [*tokens, Token("end", "", len(text), len(text))]


def _names(text: str, at: int, declared: Collection[str]) -> list[Token]:
    """A word, or names run together, as in 2pix or xsin(y)."""
    if prefix := _PREFIX.match(text, at):
        at = prefix.end()
    word = _WORD.match(text, at)
    if word and word[0] in declared and not _INDEXED.match(text, at):
        return [Token("variable", word[0], at, word.end())]
    tokens, start, end = [], at, word.end() if word else at + 1
    letters = [name for name in declared if len(name) == 1]
    while at < end:
        name = next((n for n in _LONGEST_FIRST if text[at : at + len(n)].lower() == n), None)
        if indexed := _INDEXED.match(text, at):
            digits = next(filter(None, indexed.groups())).translate(_LOWERED)
            number = int(digits) + (indexed[4] is not None)  # x[0] is x1
            tokens.append(Token("variable", f"x{number}", at, at := indexed.end()))
        elif text[at : at + 1] in letters and (name is None or len(name) == 1):
            tokens.append(Token("variable", text[at], at, at := at + 1))
        elif name:
            tokens.append(Token(*_NAMES[name], at, at := at + len(name)))
        elif tokens and tokens[-1].kind == "function" and _NUMBER.match(text, at):
            break  # sin2x
        else:
            raise FormulaError(
                _unknown(word and word[0], text[at : at + 1]), text, start if word else at
            )
    return tokens


def _unknown(word: str | None, character: str) -> str:
    if not word:
        return f"{character!r} has no meaning in a formula" if character else "a name is missing"
    if len(word) <= 2:
        return f"{word!r} is unknown: use x, y, z or x1, x2, …, or start with f({word}) ="
    return (
        f"{word[:30]!r} is unknown: did you mean {nearest(word, [*FUNCTIONS, *ALIASES, 'pi'])!r}?"
    )
