"""Any text as LaTeX in ASCII, which every engine compiles without a package."""

import re
import unicodedata

# fmt: off
_SIGNS = {
    **{sign: f"\\{sign}" for sign in "#%&_{}"},
    "$": r"\ensuremath{\$}", "\\": r"\textbackslash{}", "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}", "<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}",
    '"': r"\texttt{\char34}", "`": r"\`{}",
    # After the end of a row, these two would be read as its options.
    "[": "{[}", "*": "{*}",
    "ß": r"\ss{}", "æ": r"\ae{}", "Æ": r"\AE{}", "œ": r"\oe{}", "Œ": r"\OE{}", "ø": r"\o{}",
    "Ø": r"\O{}", "ł": r"\l{}", "Ł": r"\L{}", "ı": r"\i{}", "–": "--{}", "—": "---{}", "…": "...",
    "‘": "`{}", "’": "'{}", "“": "``{}", "”": "''{}",
}
_MATHS = {
    "+": "+", "−": "-", "≈": r"\approx", "†": r"^\dagger", "±": r"\pm", "×": r"\times",
    "·": r"\cdot", "≤": r"\leq", "≥": r"\geq", "≠": r"\neq", "∞": r"\infty", "√": r"\surd",
    "→": r"\to", "°": r"^\circ", "²": "^2", "³": "^3", "µ": r"\mu", "λ": r"\lambda",
    "Λ": r"\Lambda",
    **{letter: "\\" + unicodedata.name(letter).split()[-1].lower()
       for letter in "αβγδεζηθικμνξπρστυφχψω"},
    **{letter: "\\" + unicodedata.name(letter).split()[-1].title() for letter in "ΓΔΘΞΠΣΦΨΩ"},
}
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
                    "`'^~=u.\"rHvc", strict=True))
# fmt: on


def escaped(text: str) -> str:
    r"""A character that LaTeX's standard fonts lack is written as its code, such as <U+4E2D>.

    >>> print(escaped("50% of é_σ"))
    50\% of \'{e}\_\ensuremath{{\sigma}}
    """
    composed = unicodedata.normalize("NFC", " ".join(text.split()))
    separated = re.sub(r"([-'])(?=\1)", "\\1\0", composed.replace("\0", " "))  # no ligatures
    return "{}".join("".join(map(_character, part)) for part in separated.split("\0"))


def _character(character: str) -> str:
    if character in _SIGNS:
        return _SIGNS[character]
    if character in _MATHS:
        return rf"\ensuremath{{{{{_MATHS[character]}}}}}"
    if character.isascii() and character.isprintable():
        return character
    letter, *accents = list(unicodedata.normalize("NFD", character))
    if letter.isascii() and letter.isalpha() and len(accents) == 1 and accents[0] in _ACCENTS:
        return f"\\{_ACCENTS[accents[0]]}{{{letter}}}"
    return rf"\textless{{}}U+{ord(character):04X}\textgreater{{}}"
