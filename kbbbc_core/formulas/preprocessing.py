"""Blank out what does not affect the value: comments, imports and LaTeX's layout.

It is replaced by spaces, not deleted, so that an error still points at the right character.
"""

import re
import unicodedata

from kbbbc_core.formulas.dialects import (
    EXCEL,
    LATEX,
    LONGEST,
    MATLAB,
    PLAIN,
    PYTHON,
    Dialect,
    dialect_of,
)
from kbbbc_core.formulas.source import CONSTRAINTS, FormulaError, Source

LINE_BREAK = "¶"  # encodes a line break in a problem's name, which must be a single line
_LONGEST_WITH_COMMENTS = 10_000

_COMMENT = re.compile(
    r'''"""(?s:.*?)"""|\'\'\'(?s:.*?)\'\'\'|\(\*(?s:.*?)\*\)|#=(?s:.*?)=#'''
    r"|^[ \t]*%\{[ \t]*$(?s:.*?)^[ \t]*%\}"
    r"|#(?!.*&\s*(?:/@|[],;]|$)).*|^[ \t]*%.*|^[ \t]*```\w*[ \t]*$",
    re.MULTILINE,
)
_PERCENT_ONWARDS = re.compile(r"(?<![\\%*/])%(?![*/]?%).*")
_PERCENT_THEN_PROSE = re.compile(r";[ \t]*%|%[ \t]*[A-Za-z]{3,}(?![\w(.])")
_PERCENT_THEN_VALUE = re.compile(r"(?m)^[^%#\n]*[\w)\]] ?%(?= ?(?:[\d.]+(?![\w.])|\(|pi\b))")
_IGNORED_LINE = re.compile(
    r"^[ \t]*(?:(?:import|using|assert)[ \t]+[\w(][^;\n]*|from [\w.]+ import\b[^;\n]*"
    r"|@[\w.]*jit\b.*|@staticmethod|(?:library|print|println|disp|assert|stopifnot)\(.*\);?[ \t]*$"
    r"|(?:clc|clear|close)(?: all)?[ \t]*(?=;|$)|>>>?|\.\.\.(?= )|julia>|In ?\[\d+\]:=?)"
    r"|@(?:inbounds|simd|views|fastmath|inline)\b|\b(?:const|local)(?= \w+ *=)",
    re.MULTILINE,
)
_TYPE = r"[\w.]+(?:\[[\w., [\]]*\])?"
_NO_VARIABLES = re.compile(  # annotations, self and *args in a Python signature
    rf"(?<=\w)[ \t]*:[ \t]*{_TYPE}(?=\s*[,)=])|->\s*{_TYPE}(?=\s*:)"
    r"|(?<=\()\s*(?:self|cls)\s*,|,\s*\*\*?\w*(?=\s*[,)])"
)
_PYTHON_HEADING = re.compile(r"\bdef\s+\w+\s*\([^()]*\)[^:\n]*:")
_OTHER_ANNOTATION = re.compile(r"::\w+(?:\{[\w<:, {}]*?\}+)?|\bwhere \{?T\b[\w<: ]*\}?")
_CONTINUATION = re.compile(r"(?<!\\)\\[ \t]*\n")
# What follows the dots is a comment, unless pasting has joined the lines.
_MATLAB_CONTINUATION = re.compile(r"\.\.\.(?:.*\n(?=\s*\S))?")
_TITLE = re.compile(
    r"\A\s*(?!(?:lambda|if|for|while|def)\b)[^\W\d]{3}[\w '’.–-]*:(?=\s*[^\s=:][^\n=]*=)"
)
_ANNOTATED_LOCAL = re.compile(r"(?m)(?<=\w):[ \t]*(?:int|float|np\.ndarray)(?=[ \t]*=(?!=))")
_SHEET = re.compile(r"(?:\w+|'[^'\n]+')!(?=\$?[A-Z])")

_LAYOUT = re.compile(
    r"\\(?:(?:display|text|script)style|(?:no)?limits|nonumber|notag|[bB]igg?[lrm]?(?![a-z])"
    r"|(?:label|tag|hspace|phantom)\*?\{[^{}]*\}|(?:rm|bf|it)\b|[:>])"
    r"|(?<!\\)\\[][()](?![A-Z][a-zA-Z]+\])|(?<=\\\\)\[[\d.]+[a-z]{2}\]|</?math[^<>]*>|~"
    r"|(?<![\\^_}a-z])\{\}|\\q?quad\s*\([\d.]+\)(?=[\s$]*\Z)"
    r"|\\(?:begin|end)\s*\{(?:align|equation|gather|split|multline|eqnarray|displaymath)\w*\*?\}"
    r"(?:\{\d\})?"
)
_FONT = (
    r"\\(?:math(?:bf|rm|it|sf|cal|bb|op)|boldsymbol|bm|vec|operatorname\*?|text(?:rm|it|bf)?|mbox)"
)
_STYLED = re.compile(rf"{_FONT}(?![a-z])\s*(?:\{{(?P<inside>[^{{}}]*)\}})?")
_ARRAY_OF_LINES = re.compile(r"(?s)[\s$]*\\begin\{array\}\{[lcr]+\}(.*)\\end\{array\}[\s$]*")
_DISPLAY = re.compile(r"\{\s*(?:\\(?:display|text)style|\\begin\s*\{(?:align|split|gather))")
_BRACE = re.compile(r"(?<!\\)[{}]")
_BRACED_WORDS = re.compile(r"\{(\s*\\(?:text|mbox)\s*\{[^{}]*\}\s*)\}")
_SUBJECT_TO = re.compile(
    r"(?i:\b(?:subject(?:ed)?|such)[\s\\~]+(?:to|that)\b)|\bs\.[\s\\,]*t\.(?!\w)"
)
_GOAL = re.compile(
    r"\A[\s$]*(?:(min|max)imi[sz]e\b[ \t]*:?(?<=[ \t:])(?![ \t]*=)"
    r"|\\?(min|max)(?:_\w|_\{[^{}]*\})?(?:\s|\\[,; ]|\\q?quad)+"
    r"(?=\w+\s*(?:\\left)?\([^()]*\)\s*=))",
    re.IGNORECASE,
)


def preprocessed(text: str) -> tuple[str, Source]:
    """The code alone, at the places that it has in the text. Raises a FormulaError."""
    if len(text) > _LONGEST_WITH_COMMENTS:
        raise _too_long(len(text))
    source = Source(plain_letters(text).rstrip("; \t\n"))
    code, source.dialect = without_comments(source.text)
    if (length := len(" ".join(code.split()))) > LONGEST:
        raise _too_long(length)
    if found := _SUBJECT_TO.search(code):
        raise source.error(CONSTRAINTS, found.start())
    return _without_layout(code, source).rstrip("; \t\n"), source


def _too_long(length: int) -> FormulaError:
    return FormulaError(
        f"a formula has at most {LONGEST:,} characters, or {_LONGEST_WITH_COMMENTS:,} with its "
        f"comments, not {length:,}"
    )


def plain_letters(text: str) -> str:
    """Replace italic and full-width letters, as from a PDF or an input method, with plain ones."""

    def plain(letter: str) -> str:
        styled = unicodedata.decomposition(letter).startswith(("<font>", "<wide>"))
        simple = unicodedata.normalize("NFKC", letter)
        return simple if styled and len(simple) == 1 else letter

    text = text.replace("\r\n", " \n").replace("\r", "\n").replace(LINE_BREAK, "\n")
    return text if text.isascii() else "".join(map(plain, text))


def without_comments(text: str) -> tuple[str, Dialect]:
    """The code and its dialect, which are found together since the meaning of % depends on it."""
    code = _TITLE.sub(_blank, _IGNORED_LINE.sub(_blank, _COMMENT.sub(_blank, text)))
    before_percent = _PERCENT_ONWARDS.sub(_blank, code)
    dialect = dialect_of(before_percent)
    has_percent_comment = _PERCENT_THEN_PROSE.search(code) or re.search(r"(?m)^[ \t]*%", text)
    if dialect is MATLAB:
        return re.sub("%.*", _blank, code), dialect
    if dialect is LATEX or (dialect is PLAIN and has_percent_comment):
        return before_percent, dialect
    return code, dialect_of(code) if dialect is PLAIN else dialect


def _without_layout(code: str, source: Source) -> str:
    """Blank out layout, type annotations and a leading "minimise", and join continued lines."""
    if any(code[found.end() - 1] == " " for found in _PERCENT_THEN_VALUE.finditer(source.text)):
        source.guess("What follows % was read as a comment. For a remainder, write mod(a, b).")
    code = _CONTINUATION.sub(_spaces, code)
    if source.dialect is MATLAB:
        code = _MATLAB_CONTINUATION.sub(_spaces, code)
    elif source.dialect is PYTHON:
        code = _PYTHON_HEADING.sub(lambda found: _NO_VARIABLES.sub(_blank, found[0]), code)
        code = _ANNOTATED_LOCAL.sub(_blank, code)
    elif source.dialect is EXCEL and len(set(_SHEET.findall(code))) == 1:
        code = _SHEET.sub(_blank, code)
    elif not source.dialect.is_code:
        if lines := _ARRAY_OF_LINES.fullmatch(code):
            code = " " * lines.start(1) + lines[1]
        code = _LAYOUT.sub(_blank, _without_outer_braces(code))
        code = _STYLED.sub(_unstyled, _BRACED_WORDS.sub(_unbraced, code))
    else:
        code = _OTHER_ANNOTATION.sub(_blank, code)
    if goal := _GOAL.match(code):
        if (goal[1] or goal[2]).lower() == "max":
            source.guess("The text says to maximise, but that is chosen apart from the formula.")
        code = _blank(goal) + code[goal.end() :]
    return code


def _blank(found: re.Match[str]) -> str:
    return re.sub(r"[^\n]", " ", found[0])


def _spaces(found: re.Match[str]) -> str:
    return " " * len(found[0])


def _unbraced(found: re.Match[str]) -> str:
    is_argument = found.string[: found.start()].rstrip().endswith(("_", "^", "frac"))
    is_words = re.search(r"\b(?:where|with|and|if|for|otherwise|else|m..imi.e)\b", found[1], re.I)
    return f" {found[1]} " if is_words and not is_argument else found[0]


def _unstyled(found: re.Match[str]) -> str:
    inside = found["inside"]
    if inside is None:
        return _spaces(found)
    if found.string[: found.start()].endswith("_"):  # as in x_\text{max}
        return f"{{{inside}}}".ljust(len(found[0]))
    return f"{inside} ".rjust(len(found[0]))


def _without_outer_braces(code: str) -> str:
    r"""Wikipedia wraps each line of a formula in {\displaystyle …}."""
    letters, line_end = list(code), 0
    for found in _DISPLAY.finditer(code):
        before = re.sub(r"\\\w+style", "", code[line_end : found.start()]).rstrip()
        if re.search(r"(?:[]}^_/*]|\\[a-z]+)\Z", before[-20:]):
            continue  # an argument, as of \frac
        depth = 0
        for brace in _BRACE.finditer(code, found.start()):
            depth += 1 if brace[0] == "{" else -1
            if depth == 0:
                if not re.match(r"\s*[_^]", code[brace.end() :]):
                    letters[found.start()], letters[brace.start()] = " ", "\n"
                    line_end = max(line_end, brace.end())
                break
    return "".join(letters)
