"""Parse operators by precedence, from conditionals and logic down to powers.

Ambiguous forms are refused, unless the dialect decides.
"""

import re

from kbbbc_core.formulas.dialects import EXCEL, JULIA, MATHEMATICA, MATLAB, PLAIN, PYTHON, R
from kbbbc_core.formulas.parsing.lines import definition_at
from kbbbc_core.formulas.parsing.operands import OperandParser, product
from kbbbc_core.formulas.parsing.tokens import ATOMS, OPENERS, OPERAND_STARTS
from kbbbc_core.formulas.syntax import (
    DIVIDE_EACH,
    FLOOR_DIVIDE,
    MATRIX_TIMES,
    MODULO,
    Syntax,
    call,
    free_names,
    number,
)

_DIVISIONS = ("/", DIVIDE_EACH, FLOOR_DIVIDE, MODULO)


class OperatorParser(OperandParser):
    def conditional(self) -> Syntax:
        """A conditional expression, "a if c else b" or "c ? a : b"."""
        node = self.logic()
        if self.dialect not in (MATLAB, R, JULIA) and self.accept("if"):
            with self.nested("condition"):
                condition = self.logic()
            with self.nested():
                return Syntax("if", "", node.start, condition, node, self._other_cases())
        if self.accept("?"):
            with self.nested("?"):
                chosen = self.expression()
            self.expect(":")
            with self.nested():
                return Syntax("if", "", node.start, node, chosen, self.expression())
        if self.accept("over"):
            return product("/", [node, self.sum()])
        return node

    def _other_cases(self) -> Syntax:
        """After "a if c": "else b"; or in prose ", b otherwise" or ", b if d"."""
        is_listed = self.symbols is not None and self.accept(",", ";", "newline")
        if self.accept("else"):
            return self.expression()
        if is_listed and not definition_at(self.tokens, self.at):
            node = self.conditional()
            if self.accept("else") or node.kind == "if":
                return node
            raise self.unexpected("'if' or 'otherwise' is missing here")
        if self.symbols is None:
            raise self.unexpected("'else' is missing here")
        self.at -= is_listed
        return Syntax("constant", "nan", self.next.start)

    def logic(self) -> Syntax:
        alternatives = [[self._comparison()]]
        while self.next.kind in ("and", "or") or self._bar_means_or(alternatives[-1][-1]):
            if self.symbols and not alternatives[-1][-1].is_condition:
                raise self.error(f"this {self.spelling(self.next)!r} follows no condition")
            if self.take().kind != "and":
                self.accept("|")
                alternatives.append([])
            if self.dialect is JULIA and self.next.kind == "return":  # x < 0 && return 0
                condition = _joined("and", alternatives[0])
                if len(alternatives) > 1:
                    condition = call("not", condition.start, condition)
                nothing = Syntax("block", "", condition.start)
                return Syntax("if", "", condition.start, condition, self.statement(), nothing)
            alternatives[-1].append(self._comparison())
        return _joined("or", [_joined("and", parts) for parts in alternatives])

    def _bar_means_or(self, left: Syntax) -> bool:
        return self.next.kind == "|" and self.within != "bars" and left.is_condition

    def _comparison(self) -> Syntax:
        start = self.next.start
        # In MATLAB and Julia, negation binds tightly, and `primary` parses it.
        if self.dialect not in (MATLAB, JULIA) and self.accept("not", "!"):
            with self.nested():
                return call("not", start, self._comparison())
        left, links = self._range(self.sum()), []
        equals_compares = self.within == "condition" or (self.dialect is EXCEL and self.depth > 0)
        while self.next.kind == "compare" or (self.next.kind == "=" and equals_compares):
            sign, right = self.take().text, self._range(self.sum())
            links.append(call(sign, left.start, left, right))
            left = right
        if self.within == "condition" and self.symbols and self.accept("in"):
            return self._interval(left)
        if links[1:] and self.dialect is MATLAB:
            raise self.error("in MATLAB, a < x < b is not what it seems: write a < x & x < b", left)
        return _joined("and", links) if links else left

    def _interval(self, inside: Syntax) -> Syntax:
        """Membership of an interval, as in x ∈ [0, 1)."""
        if not self.accept("[", "("):
            raise self.unexpected("an interval, such as [0, 1], is missing here")
        opener, low, _, high = self.previous, self.sum(), self.expect(","), self.sum()
        if not self.accept("]", ")"):
            raise self.unexpected("this interval is not closed", opener)
        above = call("≤" if opener.kind == "[" else "<", low.start, low, inside)
        below = call("≤" if self.previous.kind == "]" else "<", low.start, inside, high)
        return call("and", inside.start, above, below)

    def _range(self, first: Syntax) -> Syntax:
        """A range, 1:n or 1:2:n. R's colon binds tighter, and `_factor` parses it."""
        if self.dialect not in (MATLAB, JULIA, PLAIN) or self.within in ("?", "condition"):
            return first
        parts = [first]
        while len(parts) < 3 and self.accept(":"):
            parts.append(self.sum())
            is_open = parts[-1].kind in ("sum", "product") and self.previous.kind != ")"
            if self.dialect is PLAIN and is_open:
                ways = "write 1:(n-1), as MATLAB reads it, or (1:n)-1, as R does"
                raise self.error(f"1:n-1 is ambiguous: {ways}", first)
        if len(parts) == 1:
            return first
        return call(":", first.start, first, parts[1] if parts[2:] else number(1), parts[-1])

    def sum(self, last: int | None = None) -> Syntax:
        start, signs, terms = self.next.start, "", [self._product(last)]
        while self.next.kind in ("+", "-") and (last is None or self.at <= last):
            signs += self.take().kind
            terms.append(self._product(last))
        return Syntax("sum", signs, start, *terms) if signs else terms[0]

    def _product(self, last: int | None) -> Syntax:
        signs, factors = "", [self._factor()]
        while self.next.kind in ("*", "@") or self._factor_follows():
            is_constant_part = not free_names(factors[-1])
            if last is not None and self.at > last and not is_constant_part:
                break
            if self.next.kind in ("*", "@"):
                signs += self.take().text
                if self.dialect is PLAIN and self.spelling(self.previous) == "%":
                    self.source.guess("% was read as the remainder, not as the start of a comment.")
            elif signs.endswith(_DIVISIONS) and self.dialect is not MATHEMATICA:
                raise self.error("a/bc is ambiguous: write a/(bc) or (a/b)c")
            elif self.next.kind == "number" and not self._may_precede_a_number():
                raise self.error("an operator is missing before this number")
            else:
                if signs.endswith("/"):
                    self.source.note("As in Mathematica, a/b c was read as (a/b) c.")
                signs += "*"
            factors.append(self._factor())
        return product(signs, factors)

    def _may_precede_a_number(self) -> bool:
        r"""Whether a number may be an implicit factor: \frac{1}{n} 2^x or Mathematica's x 2."""
        is_mathematica = self.dialect is MATHEMATICA and self.previous.kind != "number"
        return is_mathematica or (self.previous.kind == "}" and self.peek().kind == "^")

    def _factor_follows(self) -> bool:
        token = self.next
        if token.kind not in ("|", "‖"):
            return token.kind in OPERAND_STARTS and not (token.kind == "{" and self.dialect is R)
        is_or = self.symbols is None or (self.within == "condition" and self.peek().kind == "|")
        return token.text == "left" or not (self.within == "bars" or is_or)

    def _factor(self) -> Syntax:
        node = self._signed()
        while self.dialect is R and self.next.kind in (":", "special"):
            sign, right = self.take().text, self._signed()
            if sign != ":":
                while self.accept(":"):
                    right = call(":", right.start, right, number(1), self._signed())
                node = product(sign, [node, right])
                continue
            node = call(":", node.start, node, number(1), right)
            if self.next.kind in ("+", "-", "*") and self.next.text != MATRIX_TIMES:
                self.source.note("As in R, 1:n-1 was read as (1:n)-1.")
        return node

    def _signed(self, is_exponent: bool = False) -> Syntax:
        start, negative = self.next.start, False
        while self.next.kind in ("+", "-"):
            negative ^= self.take().kind == "-"
        node = self.postfixed()
        own = None if self.source.is_basic else self.dialect  # the dialect whose precedence applies
        if node.kind == "number" and own is JULIA and self._has_coefficient():
            with self.nested():
                node = product("*", [node, self._signed()])
        while self.next.kind == "superscript":
            node = call("pow", node.start, node, Syntax("number", self.take().text, node.start))
        if negative and own is EXCEL and self.next.kind == "^" and not is_exponent:
            self.source.guess("As in Excel, -x^2 was read as (-x)^2. For the other, write -(x^2).")
            node, negative = Syntax("negative", "", start, node), False
        groups_left = own in (EXCEL, MATLAB)
        while self.next.kind == "^" and not (is_exponent and groups_left):
            node = self._power(node)
            if self.next.kind == "^" and groups_left:
                self.source.note(f"As in {self.dialect.value}, a^b^c was read as (a^b)^c.")
        return Syntax("negative", "", start, node) if negative else node

    def _has_coefficient(self) -> bool:
        """Julia's 2x binds tighter than / and ^."""
        found = self.touching and self.next.kind in ("name", "constant", "(")
        before = self.tokens[self.at - 2]
        if found and (before.kind == "^" or (before.kind == "*" and before.text in _DIVISIONS)):
            self.source.note("As in Julia, 1/2x was read as 1/(2x), and a^2x as a^(2x).")
        return found

    def _power(self, base: Syntax) -> Syntax:
        sign = self.take()
        if self._accept_transpose():
            return call("transpose", base.start, base)
        is_group = self.peek(self.next.kind in ("+", "-")).kind in OPENERS
        with self.nested():
            exponent = self._signed(is_exponent=True)
        unsigned = exponent.children[0] if exponent.kind == "negative" else exponent
        if base.kind == "name" and self.accept("_"):  # as in x^2_i
            base = Syntax("index", "_", base.start, base, *self.subscripts())
        is_run_on = self.touching and self.next.kind in ("name", "constant")
        is_run_on &= not re.search(r"[\\.]", self.spelling(self.next))  # \pi stands apart
        is_bare = self.previous.kind in ATOMS or (unsigned.kind == "index" and not is_group)
        if is_run_on and is_bare and not free_names(base) and self.dialect is not MATHEMATICA:
            raise self.error("a^bc is ambiguous: write a^(bc) or (a^b)c")
        if unsigned.is_call("pow", "matrix power") and self.dialect is MATLAB and is_bare:
            self.source.guess("a^b^c was read as a^(b^c). MATLAB reads it as (a^b)^c.")
        is_matrix_power = sign.text == "^" and self.dialect.multiplies_matrices
        return call("matrix power" if is_matrix_power else "pow", base.start, base, exponent)

    def _accept_transpose(self) -> bool:
        r"""Consume the exponent if it marks a transpose, as in x^T or x^{\top}."""
        is_braced = self.next.kind == "{" and self.peek(2).kind == "}"
        mark = self.peek(is_braced).text
        if self.dialect is PYTHON or not self.symbols or mark in self.symbols.declared:
            return False
        found = mark in ("T", "\\top", "\\intercal") and self.previous.kind == "^"
        self.at += found * (1 + 2 * is_braced)
        return found


def _joined(operator: str, parts: list[Syntax]) -> Syntax:
    return call(operator, parts[0].start, *parts) if parts[1:] else parts[0]
