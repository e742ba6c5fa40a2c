"""Parse definitions, such as a = 1, g(x) = x^2 or w_i = x_i - 1, and remarks beside them."""

import re
from itertools import groupby

from kbbbc_core.formulas.dialects import JULIA, MATHEMATICA, MATLAB, PYTHON
from kbbbc_core.formulas.parsing.lines import closing, definition_at, outer_tokens
from kbbbc_core.formulas.parsing.operators import OperatorParser
from kbbbc_core.formulas.parsing.symbol_table import canonical
from kbbbc_core.formulas.parsing.tokens import CLOSERS, Token
from kbbbc_core.formulas.source import CONSTRAINTS
from kbbbc_core.formulas.syntax import Syntax, assignment

_SPELLS_OUT_X = re.compile(r"\{?x\}?=[(\[]x[01],")  # as in x = (x_1, …, x_n)


class DefinitionParser(OperatorParser):
    def definition(self) -> Syntax | None:
        """An assignment or a function's definition, if one starts here."""
        start = self.next
        if self._unpacking_follows():
            target, _ = self.target(), self.take()
            return Syntax("assign", "", start.start, target, self.values())
        if self.dialect is PYTHON and self.peek(2).text == "append":
            name = start.as_name
            self.at += 3
            added = Syntax("list", "[", 0, *self.arguments())
            return assignment(name, Syntax("sum", "+", name.start, name, added))
        if not definition_at(self.tokens, self.at):
            return None
        is_index = self.peek().kind == ("(" if self.dialect is MATLAB else "[")
        if self.dialect is MATHEMATICA:
            is_index = self.peek(2).kind == "["
        elif self.dialect is MATLAB and not self.depth:  # at the top, f(x) = … is a heading
            is_index &= self.peek(2).kind != "name"
        if self.symbols is None and (is_index or self.peek().kind in ("=", "update")):
            return self._assignment()
        return self._heading()

    def values(self) -> Syntax:
        """An expression, or a tuple without brackets, as Python and Julia allow."""
        items = [self.expression()]
        while self.dialect in (PYTHON, JULIA) and self.next.kind == "," and self.take():
            items.append(self.expression())
        return Syntax("list", "(", items[0].start, *items) if items[1:] else items[0]

    def parameters(self) -> Syntax:
        """A parameter list, perhaps with defaults. x_1, …, x_n stands for the one vector x."""
        opener = self.take() if self.next.kind in ("(", "[", "{") else None
        if self.dialect is PYTHON:
            self.accept("*")
        start, names = self.next.start, list[Syntax]()
        end = closing(self.tokens, self.at - 1)
        if opener and any(token.kind == "…" for token in self.tokens[self.at : end]):
            self.skip("{")
            vector = self.next.text.rstrip("0123456789_")
            self.at = end
            names.append(Syntax("name", vector, start))
        while self.next.kind in ("name", "(", "{"):
            name = self.next
            if name.kind != "name":  # as in f[{x_, y_}]
                with self.nested():
                    names += self.parameters().children
            elif self.take() and self.accept("_"):
                spelling = canonical(f"{name.text}_{self.script().text}")
                names.append(Syntax("name", spelling, name.start))
            elif self.accept("=") or (self.dialect is MATHEMATICA and self.accept(":")):
                with self.nested("?"):
                    names.append(Syntax("keyword", name.text, name.start, self.logic()))
            else:
                names.append(name.as_name)
            if not self.accept(",", ";"):
                break
        has_repeats = len({name.text for name in names}) < len(names)
        if has_repeats or (opener and not self.accept(")", "]", "}")):
            raise self.error("the variables must be different names, with commas between", opener)
        return Syntax("list", "(", start, *names)

    def _unpacking_follows(self) -> bool:
        at = self.at
        while self.tokens[at].kind in ("name", "not", ",", "(", ")", "[", "]", "{", "}"):
            at += 1
        kinds = [token.kind for token in self.tokens[self.at : at]]
        is_list = kinds[1:2] == [","] or (kinds[:1] != ["name"] and "," in kinds)
        is_allowed = self.dialect is not MATHEMATICA or kinds[-1:] == ["}"]
        return is_list and is_allowed and self.tokens[at].kind == "="

    def _assignment(self) -> Syntax:
        target = self.take().as_name
        if self.next.kind in ("(", "["):
            target = self.indices(target)
        sign = self.take()
        with self.nested():
            is_argument = self.depth > 1 and self.dialect is MATHEMATICA
            value = self.definition() or (self.expression() if is_argument else self.values())
        if sign.kind == "update":
            operator = self.spelling(sign)[0]
            kind = "sum" if operator in "+-" else "product"
            value = Syntax(kind, operator, target.start, target, value)
        return assignment(target, value)

    def _heading(self) -> Syntax:
        name = self.take()
        indices = [self.script()] if self.accept("_") else []
        listed = self.parameters().children if self.next.kind in ("(", "[") else ()
        self.expect("=")
        if definition_at(self.tokens, self.at):  # as in z = f(x, y) = …, or a = b = 1
            with self.nested():
                other = self._heading()
            if listed or other.children[1].kind == "function":
                return other
            alias = other.with_children(name.as_name, other.children[0])
            return Syntax("block", "", name.start, other, alias)
        value = self.expression()
        if self.accept("="):
            self.skip_statement()
            self.source.guess(f"Of the forms given for {name.text}, only the first was read.")
        if indices and indices[0].kind == "product":  # a_{ij}
            indices = list(indices[0].children)
        if any(index.kind != "name" for index in indices):
            raise self.error("a subscript here must be a number or an index, such as i", name)
        if listed or (indices and value.kind != "list"):
            parameters = Syntax("list", "(", name.start, *indices, *listed)
            value = Syntax("function", "", name.start, parameters, value)
        return assignment(name.as_name, value)

    def skip_statement(self) -> list[Token]:
        """Skip the rest of a statement, and return those of its tokens that no bracket encloses."""
        outer, self.at = outer_tokens(self.tokens, self.at, "newline", ";", *CLOSERS)
        return outer

    def skip_remark(self) -> bool:
        """Skip a remark such as "i = 1, …, n" or "x ∈ [-5, 5]", and refuse a constraint."""
        if self.symbols is None:
            return False
        first, outer = self.at, self.skip_statement()
        kinds = {token.kind for token in outer}
        spelled = "".join(token.text for token in self.tokens[first : self.at])
        if ({"…", ","} <= kinds and not kinds & {"+", "*", "^"}) or _SPELLS_OUT_X.match(spelled):
            return True
        if not kinds & {"compare", "in"} or kinds & {"=", "if", "?"}:
            self.at = first
            return False
        sides = [list(side) for is_sign, side in groupby(outer, _compares) if not is_sign]
        sides = sides[:1] if "in" in kinds else sides
        named = [side for side in sides if any(map(_is_variable, side))]
        is_bare = all(t.kind in ("name", "_", "{", ",", "|") for side in named for t in side)
        if len(named) != 1 or not is_bare:
            raise self.error(CONSTRAINTS, outer[0])
        self.source.guess("The range written beside the formula was left out: the bounds decide.")
        return True


def _compares(token: Token) -> bool:
    return token.kind in ("compare", "in")


def _is_variable(token: Token) -> bool:
    return token.kind == "name" and token.text not in ("n", "d")
