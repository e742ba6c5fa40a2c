"""Typeset a formula from its tree, so that people see how it was read."""

import re

from kbbbc_core.problems.formula.tree import Node

_BRACKETS = {
    "abs": (r"\left|", r"\right|"),
    "floor": (r"\left\lfloor ", r"\right\rfloor "),
    "ceil": (r"\left\lceil ", r"\right\rceil "),
    "sqrt": (r"\sqrt{", "}"),
    "cbrt": (r"\sqrt[3]{", "}"),
}


def to_latex(node: Node) -> str:
    if node.kind == "number":
        return re.sub(r"[eE]\+?(.*)", r"\\cdot 10^{\1}", node.text).rstrip(".")
    if node.kind == "constant":
        return r"\pi " if node.text == "pi" else "e"
    if node.kind == "variable":
        return _variable(node.text)
    if node.kind == "negative":
        return "-" + _wrapped(node.children[0], "sum", "negative")
    if node.kind == "sum":
        terms = zip(node.text, node.children[1:], strict=True)
        rest = (sign + _wrapped(term, "sum", "negative") for sign, term in terms)
        return to_latex(node.children[0]) + "".join(rest)
    return _product(node) if node.kind == "product" else _call(node)


def _variable(name: str) -> str:
    if re.fullmatch("x[0-9]+", name):
        return f"x_{{{name[1:]}}}"
    return name if len(name) == 1 else r"\mathit{" + name.replace("_", r"\_") + "}"


def _wrapped(node: Node, *kinds: str) -> str:
    return rf"\left({to_latex(node)}\right)" if node.kind in kinds else to_latex(node)


def _product(node: Node) -> str:
    factors = list(zip("*" + node.text, node.children, strict=True))
    above, below = ([factor for sign, factor in factors if sign == side] for side in "*/")
    return rf"\frac{{{_row(above)}}}{{{_row(below)}}}" if below else _row(above)


def _row(factors: list[Node]) -> str:
    if len(factors) == 1:
        return to_latex(factors[0])
    text = _wrapped(factors[0], "sum")
    for factor in factors[1:]:
        part = _wrapped(factor, "sum", "negative")
        text += (
            r"\cdot " if part[0] in "0123456789." or part.startswith(r"\frac") else r"\,"
        ) + part
    return text


def _call(node: Node) -> str:
    if node.text == "pow":
        base, exponent = node.children
        compound = base.text == "pow" or (base.kind == "number" and not base.text.isdigit())
        shown = _wrapped(base, "sum", "product", "negative", base.kind * compound)
        return f"{{{shown}}}^{{{to_latex(exponent)}}}"
    left, right = _BRACKETS.get(node.text, (rf"\operatorname{{{node.text}}}\left(", r"\right)"))
    return left + ",".join(map(to_latex, node.children)) + right
