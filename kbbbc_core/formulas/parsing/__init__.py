"""From text to a syntax tree: preprocess, tokenise, parse by recursive descent, resolve calls."""

import re

from kbbbc_core.formulas.dialects import PLAIN
from kbbbc_core.formulas.parsing.base import DEEPEST
from kbbbc_core.formulas.parsing.calls import resolve_calls
from kbbbc_core.formulas.parsing.lines import tokens_of
from kbbbc_core.formulas.parsing.statements import Parser
from kbbbc_core.formulas.parsing.symbol_table import SymbolTable, canonical
from kbbbc_core.formulas.parsing.tokens import Token, tokenize
from kbbbc_core.formulas.preprocessing import preprocessed
from kbbbc_core.formulas.source import FormulaError, Source
from kbbbc_core.formulas.syntax import NUMBERED_X, Syntax
from kbbbc_core.formulas.vocabulary import BASIC_FUNCTIONS

_DEEPEST_TREE = 5 * DEEPEST + 10  # a bracket may hold a sum of products of negated powers of calls

_LIST = r"([\w\s,]*)"
_HEADING = re.compile(
    rf"[\s$]*(?:\w+\s*=\s*(?=@|lambda\b))?"
    rf"(?:@\s*\({_LIST}\)|lambda\b{_LIST}:|\w+\s*\({_LIST}\)\s*:?=|\w+\s*:?=)"
)
_BASIC_SIGNS = {"number", "frac", "superscript", "eof", *"+-^|,()[]{}"}


def parse(text: str) -> tuple[Syntax, Source]:
    """The text as a block of statements, and its Source. Raises a FormulaError."""
    code, source = preprocessed(text)
    tree = _basic_formula(code, source) or Parser(source, *tokens_of(code, source)).program()
    if not tree.children:
        raise FormulaError("the formula is empty")
    if tree.depth > _DEEPEST_TREE:
        raise FormulaError(f"a formula may nest at most {DEEPEST} deep")
    return resolve_calls(tree, source), source


def _basic_formula(code: str, source: Source) -> Syntax | None:
    """Parse one expression in school notation, perhaps with a heading; None for anything else."""
    heading = _HEADING.match(code)
    listed = next(filter(None, heading.groups()), "") if heading else ""
    names = [canonical(name) for name in re.split(r"\s*,\s*", listed.strip()) if listed.strip()]
    symbols = SymbolTable(declared=set(names))
    tokens = tokenize(code, PLAIN, symbols, heading.end() if heading else 0)
    tokens = [token for token in tokens if token.kind != "newline" or token.text]
    if len(tokens) == 1 or not _is_basic(tokens, symbols) or not all(map(str.isidentifier, names)):
        return None
    if len(symbols.declared) < len(names):
        raise source.error("the variables must be different names, with commas between", 0)
    source.is_basic = True
    symbols.numbers = _scalar_names(tokens, names, source.dialect.is_code)
    parser = Parser(source, tokens, symbols)
    node = parser.sum()
    if parser.next.kind != "eof":
        raise parser.trailing_error()
    if names:
        parameters = Syntax("list", "(", 0, *(Syntax("name", name, 0) for name in names))
        node = Syntax("function", "", 0, parameters, node)
    return Syntax("block", "", 0, node)


def _is_basic(tokens: list[Token], symbols: SymbolTable) -> bool:
    def is_basic(token: Token) -> bool:
        if token.kind == "name":
            is_usual = token.text in ("x", "y", "z") or NUMBERED_X.fullmatch(token.text)
            return bool(is_usual) or token.text in symbols.declared
        if token.kind == "function":
            return token.text.lower() in BASIC_FUNCTIONS
        return token.kind in _BASIC_SIGNS or token.text in ("pi", "e", *"*/⊙⊘")

    kinds = "".join(token.kind for token in tokens)
    return not re.search(r"\(\)|\*\^|,eof", kinds) and all(map(is_basic, tokens))


def _scalar_names(tokens: list[Token], listed: list[str], is_code: bool) -> set[str]:
    """The names known to be scalars, so that x(2) is a product and not an index.

    That is every name, unless there is only one and a bracket follows each use of it.
    """
    places = [at for at, token in enumerate(tokens) if token.kind == "name"]
    names = {tokens[at].text for at in places}.union(listed)
    is_indexed = all(tokens[at + 1].kind in ("(", "[") for at in places)
    return set() if len(names) == 1 and is_indexed and (is_code or len(places) > 1) else names
