"""Tokens to a tree, by recursive descent. What can be read two ways is refused, with both ways."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from kbbbc_core.problems.formula.tokens import FormulaError, Token
from kbbbc_core.problems.formula.tree import (
    CONSTANTS,
    MANY_ARGUMENTS,
    TWO_ARGUMENTS,
    Node,
    evaluate,
)

DEEPEST = 50
_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_ATOMS = ("number", "constant", "variable")


class Parser:
    def __init__(self, text: str, tokens: list[Token]) -> None:
        self._text, self._tokens, self._at = text, tokens, 0
        self._depth, self._in_bars = 0, False

    def whole(self) -> Node:
        node = self._sum()
        if self._next.kind == ",":
            raise self._error("this comma separates nothing; decimals take a point, as in 1.5")
        if self._next.kind != "end":
            raise self._error(f"this {self._next.text!r} has no partner")
        return node

    @property
    def _next(self) -> Token:
        return self._tokens[self._at]

    def _take(self) -> Token:
        self._at += 1
        return self._tokens[self._at - 1]

    def _error(self, cause: str, token: Token | None = None) -> FormulaError:
        return FormulaError(cause, self._text, (token or self._next).start)

    @contextmanager
    def _nested(self, in_bars: bool | None = None) -> Iterator[None]:
        if self._depth == DEEPEST:
            raise self._error(f"a formula may nest at most {DEEPEST} deep")
        outside = self._depth, self._in_bars
        self._depth, self._in_bars = self._depth + 1, self._in_bars if in_bars is None else in_bars
        yield
        self._depth, self._in_bars = outside

    def _node(self, start: Token, kind: str, text: str, *children: Node) -> Node:
        """Parts with no variable are worked out now, as floats, so 9^9^9^9 fails at once."""
        if kind in ("sum", "product") and len(children) == 1:
            return children[0]
        node = Node(kind, text, children)
        if any(child.value is None for child in children):
            return node
        with np.errstate(all="ignore"):
            value = float(text if kind == "number" else evaluate(node, {}))
        if not np.isfinite(value):
            raise self._error("this is too large to compute, or is not a real number", start)
        return replace(node, value=value)

    def _sum(self) -> Node:
        start, signs, terms = self._next, "", [self._product()]
        while self._next.kind in ("+", "-"):
            signs += self._take().kind
            terms.append(self._product())
        return self._node(start, "sum", signs, *terms)

    def _product(self) -> Node:
        start, signs, factors = self._next, "", [self._signed()]
        while self._next.kind in ("*", "/") or self._factor_follows():
            if self._next.kind in ("*", "/"):
                signs += self._take().kind
            elif signs.endswith("/"):
                raise self._error("a/bc is ambiguous: write a/(bc) or (a/b)c")
            elif self._next.kind == "number":
                raise self._error("an operator is missing before this number")
            else:
                signs += "*"
            factors.append(self._signed())
        return self._node(start, "product", signs, *factors)

    def _factor_follows(self) -> bool:
        kind = self._next.kind
        return kind in (*_ATOMS, "function", "frac", *_CLOSERS) or (
            kind == "|" and not self._in_bars
        )

    def _signed(self) -> Node:
        start, negative = self._next, False
        while self._next.kind in ("+", "-"):
            negative ^= self._take().kind == "-"
        node = self._power()
        return self._node(start, "negative", "", node) if negative else node

    def _power(self) -> Node:
        start, base = self._next, self._primary()
        if self._next.kind == "superscript":
            base = self._node(start, "call", "pow", base, self._raised())
        if self._next.kind != "^":
            return base
        self._take()
        with self._nested():
            exponent = self._signed()
        last = self._tokens[self._at - 1]
        touching = last.kind in _ATOMS and self._next.start == last.end
        if touching and base.value is not None and self._next.kind in ("variable", "constant"):
            raise self._error("a^bc is ambiguous: write a^(bc) or (a^b)c")
        return self._node(start, "call", "pow", base, exponent)

    def _raised(self) -> Node:
        token = self._take()
        return self._node(token, "number", token.text)

    def _primary(self) -> Node:
        token = self._next
        if token.kind in _CLOSERS or token.kind == "|":
            inside, *others = self._bracketed()
            if others:
                raise self._error("these brackets hold a comma; decimals take a point", token)
            return self._node(token, "call", "abs", inside) if token.kind == "|" else inside
        if token.kind not in (*_ATOMS, "function", "frac"):
            raise self._error("a number, a variable or a bracket is missing here")
        self._take()
        if token.kind == "function":
            return self._call(token)
        if token.kind == "frac":
            with self._nested():
                return self._node(token, "product", "/", self._primary(), self._primary())
        if token.kind == "number":
            return self._node(token, "number", token.text)
        return Node(
            token.kind,
            token.text,
            value=CONSTANTS[token.text] if token.kind == "constant" else None,
        )

    def _bracketed(self) -> list[Node]:
        with self._nested(in_bars=self._next.kind == "|"):
            opener, items = self._take(), [self._sum()]
            while self._next.kind == ",":
                self._take()
                items.append(self._sum())
        if self._next.kind != _CLOSERS.get(opener.kind, "|"):
            raise self._error(f"this {opener.text!r} is not closed", opener)
        self._take()
        return items

    def _call(self, name: Token) -> Node:
        exponent = None
        if self._next.kind == "superscript":  # sin²x
            exponent = self._raised()
        elif self._next.kind == "^":
            self._take()
            with self._nested():
                exponent = self._primary() if self._next.kind != "-" else Node("number", value=-1)
        if exponent and (exponent.value is None or exponent.value < 0):
            raise self._error("this power is ambiguous: write arcsin(x) or sin(x)^-1", name)
        arguments = (
            self._bracketed() if self._next.kind in _CLOSERS else [self._bare_argument(name)]
        )
        needed = 2 if name.text in (*TWO_ARGUMENTS, *MANY_ARGUMENTS) else 1
        if len(arguments) < needed or (len(arguments) > needed and name.text not in MANY_ARGUMENTS):
            wanted = "one argument" if needed == 1 else "two arguments"
            raise self._error(f"{name.text} takes {wanted}, not {len(arguments)}", name)
        call = self._node(name, "call", name.text, *arguments)
        return self._node(name, "call", "pow", call, exponent) if exponent else call

    def _bare_argument(self, name: Token) -> Node:
        """As in sin 2πx, or √|x|."""
        with self._nested():
            factors = [self._primary()]
            while self._next.kind in ("variable", "constant"):
                factors.append(self._primary())
        touching = (
            self._next.kind in ("*", *_CLOSERS)
            and self._next.start == self._tokens[self._at - 1].end
        )
        if (
            touching
            or self._next.kind in ("^", "superscript", "/")
            or (name.text == "sqrt" and factors[1:])
        ):
            raise self._error(f"it is ambiguous how far {name.text} reaches: use brackets", name)
        return self._node(name, "product", "*" * (len(factors) - 1), *factors)
