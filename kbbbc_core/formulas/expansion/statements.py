"""Evaluate statements. Loops are unrolled.

If a condition depends on the variables, both branches are evaluated, and each name is merged with a
`where` operation (if-conversion).
"""

import math
from dataclasses import dataclass

from kbbbc_core.formulas.expansion.algebra import Misuse, Value, WrongSize, rank, single
from kbbbc_core.formulas.expansion.arrays import items_of
from kbbbc_core.formulas.expansion.expressions import ExpressionEvaluator
from kbbbc_core.formulas.expansion.names import Deferred, Scope
from kbbbc_core.formulas.expansion.point import Point
from kbbbc_core.formulas.syntax import Syntax, target_names

# Control flow is kept in the scope, under names that no text can spell, so that branches merge it
# like any other value.
_RESULT, _HAS_RETURNED, _OUTPUT = " result", " has returned", " output"
_STATEMENTS = ("assign", "return", "raise")


@dataclass(eq=False)
class Function:
    """A function that the text defines."""

    expander: "Expander"
    definition: Syntax
    scope: Scope

    def __call__(self, *arguments: Value, **named: Value) -> Value:
        return self.expander.called(self, list(arguments), named)


class Expander(ExpressionEvaluator):
    def called(self, function: Function, arguments: list[Value], named: dict[str, Value]) -> Value:
        listed, body = function.definition.children
        names = target_names(listed)
        if len(arguments) > len(names) or not set(named) <= set(names):
            raise Misuse(f"this function takes ({', '.join(names)})")
        given = dict(zip(names, arguments, strict=False)) | named
        outer, self.scope = self.scope, Scope(function.scope, given)
        self.scope.names |= {"nargin": float(len(given)), "nargout": 1.0}
        self.scope.names[_OUTPUT] = function.definition.text
        for parameter in listed.children:
            if parameter.kind == "keyword":
                self.scope.names.setdefault(parameter.text, Deferred(parameter.children[0]))
        result = self.result_of(body)
        self.scope = outer
        return result

    def result_of(self, body: Syntax) -> Value:
        """The returned value; else MATLAB's output variable; else the last statement's value."""
        last = self.value(body)
        if self.scope.names.get(_HAS_RETURNED) != 1.0:
            self._set_result(self._output(last))
        return self.scope.names[_RESULT]

    def _output(self, otherwise: Value) -> Value:
        output = self.scope.names.get(_OUTPUT)
        return self.named(output) if output else otherwise

    def _set_result(self, value: Value) -> None:
        names = self.scope.names
        if _HAS_RETURNED in names:
            value = self._merge(names[_HAS_RETURNED], names.get(_RESULT), value)
        names[_RESULT], names[_HAS_RETURNED] = value, 1.0

    def _return(self, node: Syntax) -> Value:
        self._set_result(self.value(node.children[0]) if node.children else self._output(None))

    def _raise(self, node: Syntax) -> Value:
        if not any(step.kind == "merge" for step in self.call_stack):
            raise WrongSize("the function stops here with an error of its own")
        self._set_result(math.nan)

    def _function(self, node: Syntax) -> Value:
        return Function(self, node, self.scope)

    def _apply(self, node: Syntax) -> Value:
        function = self.named(node.text)
        if not isinstance(function, Function):
            raise Misuse(f"{node.text} is not a function: for a product, write {node.text}*(…)")
        arguments, named = self.arguments(node.children)
        names = target_names(function.definition.children[0])
        if not self.algebra.dialect.is_code and len(arguments) < len(names):
            raise Misuse(f"{node.text} takes ({', '.join(names)})")
        return self.called(function, arguments, named)

    def _block(self, node: Syntax) -> Value:
        last = None
        for statement in node.children:
            if self.scope.names.get(_HAS_RETURNED) == 1.0:
                break
            last = self.value(statement)
        return last

    def _assign(self, node: Syntax) -> Value:
        value = self.value(node.children[1])
        self.assign(node.children[0], value)
        return value

    def assign(self, target: Syntax, value: Value) -> None:
        if target.kind == "name":
            self.scope.names[target.text] = value
        elif target.kind == "index":
            name = target.children[0].text
            base = self.named(name) if self.scope.defining(name) else None
            indices = self.indices(base, target.children[1:])
            self.scope.names[name] = self.indexer.with_item(base, indices, target.text, value)
        else:
            if isinstance(value, Point):
                value = value.unpacked(target_names(target))
            items = items_of(self.algebra, value)
            if len(items) != len(target.children):
                raise WrongSize(f"{len(items)} values do not suit {len(target.children)} names")
            for part, item in zip(target.children, items, strict=True):
                self.assign(part, item)

    def _loop(self, node: Syntax) -> Value:
        clause, body = node.children
        for item in self.value(clause):
            self.assign(clause.children[0], item)
            self.value(body)

    def _if(self, node: Syntax) -> Value:
        condition = single(self.algebra.numeric(self.value(node.children[0])))
        if isinstance(condition, float):
            return self.value(node.children[1 if condition else 2])
        if rank(condition) and any(part.kind in _STATEMENTS for part in node.walk()):
            raise WrongSize("this condition gives several values, not one")
        self.call_stack.append(Syntax("merge", "", node.start))
        scope, before = self.scope, dict(self.scope.names)
        self.algebra.spend(len(before) / 4)
        chosen = self.value(node.children[1])
        after, scope.names = scope.names, before
        other = self.value(node.children[2])
        for name in after | scope.names:
            missing = 0.0 if name == _HAS_RETURNED else None
            pair = after.get(name, missing), scope.names.get(name, missing)
            scope.names[name] = self._merge(condition, *pair)
        self.call_stack.pop()
        return self._merge(condition, chosen, other)

    def _merge(self, condition: Value, chosen: Value, other: Value) -> Value:
        """Select between two branches' values by the condition. A missing value becomes NaN."""
        are_constants = isinstance(chosen, float) and isinstance(other, float)
        if chosen is other or (are_constants and chosen == other):
            return chosen
        # Only one branch evaluated it.
        if isinstance(chosen, Deferred) or isinstance(other, Deferred):
            return other if isinstance(chosen, Deferred) else chosen
        values = (math.nan if value is None else value for value in (chosen, other))
        return self.algebra.each("where", condition, *values)
