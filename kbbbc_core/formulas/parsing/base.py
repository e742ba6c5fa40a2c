"""The base of the recursive-descent parser: its position in the tokens, and its errors.

The grammar is split over a chain of subclasses, one in each of these files: brackets, notation,
operands, operators, definitions, statements. The abstract methods are the rules that an earlier
class needs from a later one.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager

from kbbbc_core.formulas.parsing.symbol_table import SymbolTable
from kbbbc_core.formulas.parsing.tokens import Token
from kbbbc_core.formulas.source import FormulaError, Source
from kbbbc_core.formulas.syntax import Syntax
from kbbbc_core.formulas.vocabulary import unsupported

DEEPEST = 50


class BaseParser(ABC):
    def __init__(self, source: Source, tokens: list[Token], symbols: SymbolTable | None) -> None:
        self.source, self.dialect = source, source.dialect
        self.symbols = symbols  # None for code; only mathematical notation needs one
        self.tokens, self.at, self.depth = tokens, 0, 0
        self.within = ""  # the enclosing construct, if it changes what a token means

    @abstractmethod
    def expression(self) -> Syntax: ...

    @abstractmethod
    def logic(self) -> Syntax:
        """An expression, up to any trailing `if`."""

    @abstractmethod
    def sum(self, last: int | None = None) -> Syntax:
        """A sum of products. No term or factor starts after the token at index `last`."""

    @abstractmethod
    def primary(self) -> Syntax: ...

    @abstractmethod
    def statement(self) -> Syntax: ...

    @property
    def next(self) -> Token:
        return self.tokens[self.at]

    @property
    def previous(self) -> Token:
        return self.tokens[self.at - 1]

    @property
    def touching(self) -> bool:
        return self.next.start == self.previous.end

    def peek(self, ahead: int = 1) -> Token:
        return self.tokens[min(self.at + ahead, len(self.tokens) - 1)]

    def take(self) -> Token:
        token = self.next
        self.at += token.kind != "eof"
        return token

    def accept(self, *kinds: str) -> bool:
        found = self.next.kind in kinds
        self.at += found
        return found

    def skip(self, *kinds: str) -> None:
        while self.accept(*kinds):
            pass

    def expect(self, kind: str, what: str = "") -> Token:
        if self.next.kind != kind:
            raise self.unexpected(f"{what or repr(kind)} is missing here")
        return self.take()

    def spelling(self, token: Token) -> str:
        return " ".join(self.source.text[token.start : token.end].split())

    def error(self, cause: str, place: Token | Syntax | None = None) -> FormulaError:
        return self.source.error(cause, (place or self.next).start)

    def unexpected(self, otherwise: str, place: Token | None = None) -> FormulaError:
        """An error about the next token if no rule accepts it; else the error `otherwise`."""
        token = self.next
        if token.kind == "…":
            return self.error(r"dots for left-out terms are not supported: write a sum, with \sum")
        if token.kind in ("unknown", "while", ".", "@", "@@", "->", "&", "_"):
            sign = self.spelling(token)
            return self.error(
                unsupported(token.text) or unsupported(sign) or f"{sign!r} has no meaning here"
            )
        return self.error(otherwise, place)

    @contextmanager
    def nested(self, within: str | None = None) -> Iterator[None]:
        if self.depth == DEEPEST:
            raise self.error(f"a formula may nest at most {DEEPEST} deep")
        outside = self.depth, self.within
        self.depth, self.within = self.depth + 1, self.within if within is None else within
        yield
        self.depth, self.within = outside
