"""Parse operands: numbers, names and calls, and postfixes such as an index or a method."""

import re

from kbbbc_core.formulas.dialects import EXCEL, JULIA, LATEX, MATHEMATICA, MATLAB, PYTHON, R
from kbbbc_core.formulas.parsing.lines import closing, outer_tokens
from kbbbc_core.formulas.parsing.notation import NotationParser
from kbbbc_core.formulas.parsing.tokens import OPENERS, OPERAND_STARTS, Token
from kbbbc_core.formulas.syntax import Syntax, call, number
from kbbbc_core.formulas.vocabulary import FUNCTIONS, SIZE_NAMES, unknown_function, unsupported

_BRACKETS = ("(", "[", "{")
_POSTFIX = {"'": "transpose", "!": "factorial", "°": "radians"}
_MOST_CELLS = 200  # in a range such as A1:B9


class OperandParser(NotationParser):
    def primary(self) -> Syntax:
        token = self.next
        if token.kind in ("|", "‖") and token.text != "right":
            return self.bars()
        if self.accept("not", "!"):
            with self.nested():
                return call("not", token.start, self.postfixed())
        if token.kind in OPENERS:
            return self._enclosed(token)
        if token.kind in ("number", "constant", "string", "end"):
            self.take()
            return Syntax(token.kind, token.text, token.start)
        if token.kind not in ("name", "function", "frac", "binom", "big"):
            raise self.unexpected("a number, a variable or a bracket is missing here")
        self.take()
        if token.kind == "big":
            return self.big_operator(token, token.text)
        if token.kind in ("frac", "binom"):
            return self.fraction(token)
        if token.kind == "function":
            return self._function(token)
        return self._code_name(token) if self.symbols is None else self._math_name(token)

    def postfixed(self) -> Syntax:
        node = self.primary()
        while True:
            kind, is_code = self.next.kind, self.symbols is None
            if kind in _POSTFIX:
                node = call(_POSTFIX[self.take().kind], node.start, node)
            elif kind == "_" and node.kind == "name":  # as in {\bf x}_i
                self.take()
                node = Syntax("index", "_", node.start, node, *self.subscripts())
            elif self.accept("percent"):
                node = Syntax("product", "/", node.start, node, number(100))
            elif is_code and kind == "[" and node.kind != "number" and self.dialect is not EXCEL:
                node = self.indices(node)
            elif kind == "." and self.dialect is PYTHON and self.peek().text.lower() in FUNCTIONS:
                _, method = self.take(), self.take()
                arguments = self.arguments() if self.next.kind == "(" else []
                node = Syntax("builtin", f".{method.text}", method.start, node, *arguments)
            else:
                return node

    def _enclosed(self, opener: Token) -> Syntax:
        if opener.kind in ("cases", "matrix"):
            return self.cases_block() if opener.kind == "cases" else self.matrix_block()
        if opener.kind in ("⌊", "⌈"):
            rounding = "floor" if opener.kind == "⌊" else "ceil"
            return Syntax("builtin", rounding, opener.start, *self.listed(self.expression))
        if opener.kind == "{" and self.symbols:
            _, stop = outer_tokens(self.tokens, self.at + 1, "compare", "=", ",", "if", "}")
            if self.tokens[stop].kind in ("compare", "="):  # the braces start with a condition
                return self.desmos_cases()
        return self.bracketed()

    def _code_name(self, token: Token) -> Syntax:
        if self.dialect is JULIA and self.next.kind == "." and self.peek().kind == "(":
            self.take()
            return Syntax("apply", f"{token.text}.", token.start, *self.arguments())
        if self.dialect is MATHEMATICA:
            if self.next.kind == "[" and self.peek().kind != "[":
                return Syntax("apply", token.text, token.start, *self.arguments())
            if self.accept("@@", "@"):
                with self.nested():
                    return Syntax("apply", token.text, token.start, self.postfixed())
        elif self.next.kind == "(" and (self.touching or self.dialect in (PYTHON, MATLAB, R)):
            return Syntax("apply", token.text, token.start, *self.arguments())
        if self.dialect is EXCEL and self.accept(":"):
            return self._cells(token, self.take())
        return token.as_name

    def _cells(self, first: Token, last: Token) -> Syntax:
        corners = re.fullmatch(r"([A-Z])(\d+):([A-Z])(\d+)", f"{first.text}:{last.text}")
        if corners:
            columns = range(ord(corners[1]), ord(corners[3]) + 1)
            rows = range(int(corners[2]), int(corners[4]) + 1)
            if 0 < len(columns) * len(rows) <= _MOST_CELLS:
                names = [f"{chr(column)}{row}" for row in rows for column in columns]
                cells = (Syntax("name", name, first.start) for name in names)
                return Syntax("list", "(", first.start, *cells)
        raise self.error(f"a range is written as in A1:A5, with at most {_MOST_CELLS} cells", first)

    def _math_name(self, token: Token) -> Syntax:
        assert self.symbols is not None
        node = token.as_name
        subscripts = self.subscripts() if self.accept("_") else []
        if token.text in self.symbols.functions and self.next.kind == "(":
            return Syntax("apply", token.text, token.start, *subscripts, *self.arguments())
        if subscripts:
            return Syntax("index", "_", token.start, node, *subscripts)
        while self.next.kind in ("(", "[") and self.touching and self._is_index(token.text):
            node = self.indices(node)
            if self.source.is_basic or self.next.kind == "(":
                break
        return node

    def subscripts(self) -> list[Syntax]:
        """The indices after an underscore."""
        return self.listed(self.expression) if self.next.kind in _BRACKETS else [self.script()]

    def _is_index(self, name: str) -> bool:
        """Whether the next bracket holds an index, as in x(2), or a factor, as in x(x-1)."""
        assert self.symbols is not None
        inside = self.tokens[self.at + 1 : closing(self.tokens, self.at)]
        spelled = "".join(token.text for token in inside)
        if name in self.symbols.numbers and name not in "xX":
            return False
        if len(inside) == 1 and re.fullmatch("[0-9]{1,4}", spelled):
            return True
        if self.next.kind == "[" and re.fullmatch(r"-[0-9]+|\[-?[0-9]+\]", spelled):
            return True
        if self.source.is_basic or (self.next.kind == "(" and self.dialect is LATEX):
            return False
        names = {token.text for token in inside if token.kind == "name"}
        if any(token.kind == ":" for token in inside):
            return True
        return bool(names) and names <= self.symbols.indices.union(SIZE_NAMES)

    def _function(self, name: Token) -> Syntax:
        function, start = FUNCTIONS.get(name.text.lower()), name.start
        is_command = self.spelling(name).startswith("\\")
        if function is None:
            raise self.error(unknown_function(name.text), name)
        if self.symbols is None and self.next.kind in (",", ")"):
            return Syntax("name", name.text, start)
        if function in ("min", "max") and self.next.kind == "_":
            return self.big_operator(name, function)
        after = self.peek(closing(self.tokens, self.at) - self.at + 1).kind
        if function == "sqrt" and is_command and self.next.kind == "[" and after in OPERAND_STARTS:
            degree = self.bracketed()
            with self.nested():
                return call("root", start, self.primary(), degree)
        base = self.script() if function == "log" and self.accept("_") else None
        exponent = None
        if self.next.kind == "superscript":  # sin²x
            exponent = Syntax("number", self.take().text, start)
        elif self.accept("^"):
            sign = self.accept("-")
            exponent = Syntax("negative", "", start, self.script()) if sign else self.script()
        arguments = self.arguments() if self.next.kind in _BRACKETS else [self._bare_argument(name)]
        if function in ("sum", "prod") and len(arguments) == 1:
            arguments = [self.with_implied_index(arguments[0], function)]
        if base:
            node = call("log", start, *arguments, base)
        else:
            # It is marked as a command or a module's, since \log is not log, nor np.sum sum.
            marks = "\\" * is_command + "." * ("." in self.spelling(name))
            node = Syntax("builtin", marks + name.text, start, *arguments)
        if exponent is None:
            return node
        is_inverse = exponent.kind == "negative" and exponent.children[0].text == "1"
        if is_inverse and is_command and f"arc{function}" in FUNCTIONS:
            self.source.note(f"{function} to the power -1 was read as arc{function}.")
            return Syntax("builtin", f"arc{function}", start, *arguments)
        return call("function power", start, node, exponent)

    def _bare_argument(self, name: Token) -> Syntax:
        """An argument without brackets, as in sin 2πx, or √|x|."""
        with self.nested():
            factors = [self.primary()]
            while self.next.kind in ("name", "constant"):
                factors.append(self.primary())
        if self.accept("°"):
            return call("radians", name.start, product("*" * (len(factors) - 1), factors))
        is_division = self.next.kind == "*" and self.next.text not in "*⊙"
        is_before_another = self.spelling(self.next) == "\\cdot" and self.peek().kind == "function"
        if (
            (self.next.kind in ("*", *_BRACKETS) and self.touching and not is_before_another)
            or self.next.kind in ("^", "superscript")
            or is_division
            or (name.text.lower() == "sqrt" and factors[1:])
        ):
            cause = f"it is ambiguous how far {name.text} reaches: use brackets"
            raise self.error(unsupported(name.text) or cause, name)
        return product("*" * (len(factors) - 1), factors)


def product(signs: str, factors: list[Syntax]) -> Syntax:
    return Syntax("product", signs, factors[0].start, *factors) if signs else factors[0]
