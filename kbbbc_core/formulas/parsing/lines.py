"""Decide where statements end: a line break may end one, continue it, or start a matrix's row."""

from dataclasses import replace

from kbbbc_core.formulas.dialects import JULIA, LATEX, MATHEMATICA, MATLAB, Dialect, R
from kbbbc_core.formulas.parsing.symbol_table import SymbolTable
from kbbbc_core.formulas.parsing.tokens import (
    CLOSERS,
    OPENERS,
    OPERAND_ENDS,
    OPERAND_STARTS,
    Token,
    tokenize,
)
from kbbbc_core.formulas.source import Source

_BREAKS = ("newline", "row", ";")
_BLOCK_WORDS = ("if", "elif", "else", "for", "def", "end", "begin", "while")


def closing(tokens: list[Token], at: int) -> int:
    """The index of the bracket that closes the one at `at`; the last token's if none does."""
    depth = 0
    for place in range(at, len(tokens)):
        depth += (tokens[place].kind in OPENERS) - (tokens[place].kind in CLOSERS)
        if depth <= 0:
            return place
    return len(tokens) - 1


def outer_tokens(tokens: list[Token], at: int, *stops: str) -> tuple[list[Token], int]:
    """The tokens that no bracket encloses, up to one of the kinds `stops`; and that one's index."""
    outer = []
    while tokens[at].kind not in (*stops, "eof"):
        outer.append(tokens[at])
        at = min(closing(tokens, at) + 1, len(tokens) - 1)
    return outer, at


def definition_at(tokens: list[Token], at: int) -> bool:
    """Whether a =, w_i =, g(x, y) = or g[x] = starts here."""
    if tokens[at].kind != "name":
        return False
    at += 1
    if tokens[at].kind == "_":
        at = min(closing(tokens, at + 1) + 1, len(tokens) - 1)
    if tokens[at].kind in ("(", "["):
        at = min(closing(tokens, at) + 1, len(tokens) - 1)
    while tokens[at].kind == "&":
        at += 1
    return tokens[at].kind in ("=", "update")


def tokens_of(code: str, source: Source) -> tuple[list[Token], SymbolTable | None]:
    """What the parser reads. Only the ends of statements are line breaks among these tokens."""
    dialect, symbols = source.dialect, None if source.dialect.is_code else SymbolTable.of(code)
    tokens = tokenize(code, dialect, symbols)
    kept: list[Token] = []
    opened: list[str] = []
    first = 0  # where the current statement starts in `kept`
    for at, token in enumerate(tokens):
        inside, kind = opened[-1] if opened else "", token.kind
        holds_statements = not opened or (inside == "{" and dialect is R)
        if kind in ("&", "row") and inside not in ("cases", "matrix"):
            if kind == "&":
                continue
            kind = "newline"
        if inside == "[" and dialect in (MATLAB, JULIA):
            kept += _gap(kept[-1], tokens, at)
        if holds_statements and _ends_statement(kind, kept[first:], tokens, at, dialect, first):
            kept.append(token if kind == ";" else replace(token, kind="newline"))
            first = len(kept)
        elif kind != "newline":
            kept.append(token)
        if kind in OPENERS:
            opened.append(kind)
            first = len(kept) if kind == "{" and dialect is R else first
        elif kind in CLOSERS and opened:
            opened.pop()
    return kept, symbols


def _gap(previous: Token, tokens: list[Token], at: int) -> list[Token]:
    """The separator to insert in [1 -2; 3 4]: a space ends a column, and a line break a row."""
    token = tokens[at]
    if previous.kind not in OPERAND_ENDS or token.kind == "eof":
        return []
    if token.kind == "newline":
        return [replace(token, kind=";")] if tokens[at + 1].kind not in ("]", "for") else []
    is_signed = token.kind in ("+", "-") and tokens[at + 1].start == token.end
    is_apart = previous.end < token.start and (token.kind in OPERAND_STARTS or is_signed)
    return [Token("gap", " ", previous.end, token.start)] if is_apart else []


def _ends_statement(
    kind: str, statement: list[Token], tokens: list[Token], at: int, dialect: Dialect, first: int
) -> bool:
    if kind in (";", "where", "/."):
        return True
    if kind not in ("newline", ",", ".", "and", "for"):
        return False
    at += 1
    while tokens[at].kind in ("newline", "row", "&"):
        at += 1
    if kind == "newline":
        return _line_ends(statement, tokens, at, dialect, is_first=first == 0)
    if tokens[at].kind in ("eof", "where") or (tokens[at].kind == "for" and not dialect.is_code):
        return kind in (",", ".")
    is_names = all(token.kind in ("name", ",", "(", ")") for token in statement)
    if dialect.is_code:
        in_heading = any(token.kind in ("lambda", "for") for token in statement)
        is_listed = kind == "," and not (is_names or in_heading) and definition_at(tokens, at)
        return is_listed or (kind == "," and dialect is MATLAB)
    if is_names and any(token.kind == "," for token in statement):  # as in x, y, z ∈ [0, 1]
        return kind == "for"
    if kind == "for" or (definition_at(tokens, at) and not is_names):
        return True
    is_condition = any(token.kind in ("compare", "if") for token in statement)
    is_remark = any(t.kind in ("compare", "in", "=") for t in outer_tokens(tokens, at, *_BREAKS)[0])
    return is_remark and not ((is_names and first) or is_condition)


def _line_ends(
    statement: list[Token], tokens: list[Token], at: int, dialect: Dialect, is_first: bool
) -> bool:
    """Whether a line break ends the statement. `at` is the first token of the next line."""
    following = tokens[at].kind
    if not statement or (following == "else" and dialect is R):
        return False
    last = statement[-1].kind
    if last in (":", "end", "else", "begin", "return") or following in ("eof", "where"):
        return True
    if last not in OPERAND_ENDS:
        return False
    if definition_at(tokens, at) or (dialect.is_code and statement[0].kind in _BLOCK_WORDS):
        return True
    next_kinds = {token.kind for token in outer_tokens(tokens, at, *_BREAKS)[0]}
    if not dialect.is_code and next_kinds & {"compare", "in"}:
        return "if" not in next_kinds or _lacks_else(statement)
    if not dialect.is_code and _lacks_else(statement):
        return following != "else"
    if following in ("+", "*", "^", "=", "special", "?", ":", "and", "or", "."):
        return False
    is_definition = definition_at([*statement, tokens[-1], tokens[-1]], 0)
    if following != "-" and (dialect.is_code or not (is_first or dialect is LATEX)):
        return True
    if not is_definition:
        return dialect is JULIA and any(token.kind == "=" for token in statement)
    # The next line is either more of this definition, or the formula that uses it.
    is_used = any(t.kind == "name" and t.text == statement[0].text for t in _rest(tokens, at))
    is_parameter = not is_first and all(token.kind != "name" for token in statement[1:])
    return is_used or is_parameter or (dialect in (R, JULIA, MATHEMATICA) and not is_first)


def _lacks_else(statement: list[Token]) -> bool:
    """Whether it has an open `if`, as the first line of "x if x > 0, -x otherwise" does."""
    keywords = [token.kind for token in statement if token.kind in ("if", "else", "close")]
    return keywords[-1:] == ["if"]


def _rest(tokens: list[Token], at: int) -> list[Token]:
    """The tokens up to the next line that defines or returns something."""
    for end in range(at, len(tokens) - 1):
        if tokens[end].kind in (*_BREAKS, "where") and (
            definition_at(tokens, end + 1) or tokens[end + 1].kind in ("return", *_BLOCK_WORDS)
        ):
            return tokens[at:end]
    return tokens[at:]
