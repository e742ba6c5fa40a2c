"""Search the interpretations that a text allows by backtracking, the likeliest first.

A text may not say whether x is a number or a vector, how long it is, whether it is a row or a
column, or where its indices start. Each `_try_` method varies one of these, and calls the next.
"""

import re
from dataclasses import replace

from kbbbc_core.formulas.dialects import MATLAB, PYTHON
from kbbbc_core.formulas.expansion.algebra import MOST_STEPS, Budget, Misuse, TooLarge, WrongSize
from kbbbc_core.formulas.expansion.attempt import Attempt, Expansion, Guess
from kbbbc_core.formulas.expansion.point import MOST_VARIABLES, CountsFromZero
from kbbbc_core.formulas.outline import Outline
from kbbbc_core.formulas.source import FormulaError, Source
from kbbbc_core.formulas.variables import Variables

_VECTOR, _ROW, _COLUMN = (-1,), (1, -1), (-1, 1)
# Signs of vectorised code, in which each row of x is a point.
_POINT_PER_ROW = re.compile(r"axis *= *1|shape\[1\]|, *\w+ *= *\w+\.shape|, *2\)|[(\[]:,")
_BOLD = re.compile(r"\\(?:mathbf|boldsymbol|bm|bf|vec)\b")
_INDEX_ZERO = re.compile(r"\w\[\s*0\s*[]:]")
# ** alone is no proof of Python: R has it too.
_SURELY_PYTHON = re.compile(r"\b(?:def|lambda|len|range|np|numpy|math)\b|:\]|\[:")


def expand(
    outline: Outline, variables: Variables, source: Source, d: int | None, steps: int = MOST_STEPS
) -> Expansion:
    """Write out a parsed formula's vectors, sums, loops and definitions as scalar operations.

    Args:
        outline: The parsed formula.
        variables: The names in it that are variables.
        source: Its text, for errors and notes.
        d: The number of variables to take if the text leaves it open; None for the fewest.
        steps: The most that the evaluator may take, over all readings.

    Returns:
        The likeliest reading that works.

    Raises:
        FormulaError: No reading works.
    """
    if (count := len(variables.names)) > MOST_VARIABLES:
        raise FormulaError(f"a formula has at most {MOST_VARIABLES} variables, not {count}")
    try:
        expansion = _Guesser(outline, variables, source, d, steps).best()
    except Misuse as misuse:
        raise source.error(str(misuse), misuse.position) from None
    if expansion.follows_bounds and d is None:
        count = len(expansion.variables)
        has = f"{count} variables, the fewest that it allows" if count > 1 else "one variable"
        expansion.source.guess(
            f"The formula does not fix its size, so with one pair of bounds it has {has}. "
            "For more, give a pair for each, as in -5:5, -5:5 or [-5, 5]^10."
        )
    return expansion


class _Guesser:
    def __init__(
        self, outline: Outline, variables: Variables, source: Source, d: int | None, steps: int
    ) -> None:
        self.outline, self.variables, self.source, self.d = outline, variables, source, d
        self.budget = Budget(steps)
        self.suggests_vector = _BOLD.search(source.text) is not None

    def best(self) -> Expansion:
        """A single variable is a scalar, unless it is indexed or used like a vector."""
        is_lone = len(self.variables.names) == 1
        if self.variables.is_indexed:
            return self._try_sizes()
        try:
            scalar = self._try_index_bases(Guess())
        except Misuse:
            if is_lone and self.suggests_vector:
                return self._try_sizes()
            raise
        try:
            return self._try_sizes() if is_lone and self.suggests_vector else scalar
        except Misuse:
            if self.d in (None, 1):
                return scalar
            raise

    def _try_sizes(self) -> Expansion:
        """Use the given number of variables, or else the smallest that works."""
        failures: list[Misuse] = []
        for size in [self.d] if self.d else range(1, MOST_VARIABLES + 1):
            try:
                return self._try_layouts(size)
            except TooLarge:
                if failures:
                    break
                raise
            except WrongSize as failure:
                failures.append(failure)
        raise failures[0]

    def _try_layouts(self, size: int) -> Expansion:
        usual, *others = self._layouts()
        try:
            return self._try_index_bases(Guess(size, usual))
        except WrongSize as failure:
            if not others:
                raise
            try:
                expansion = self._try_index_bases(Guess(size, others[0]))
            except WrongSize:
                raise failure from None
            if not expansion.uses_all:  # as when a loop runs over the one row
                raise
            return expansion

    def _layouts(self) -> list[tuple[int, ...]]:
        """The shapes to try for x. MATLAB's is a row, unless the code asks for size(x, 1)."""
        text, name = self.source.text, re.escape(self.variables.names[0])
        has_rows = _POINT_PER_ROW.search(text)
        if self.source.dialect is MATLAB:
            is_tall = re.search(rf"size\({name}, *1\)", text) and not has_rows
            return [_COLUMN, _VECTOR] if is_tall else [_VECTOR, _COLUMN]
        return [_VECTOR, _ROW] if self.source.dialect is PYTHON and has_rows else [_VECTOR]

    def _index_bases(self) -> list[int]:
        """The indices that the first element may have in square brackets, the likeliest first."""
        source = self.source
        if source.dialect.is_code and source.dialect is not PYTHON and not source.is_basic:
            return [1]
        if _INDEX_ZERO.search(source.text):
            return [0]
        if source.is_basic:  # from 0, unless that leaves the first variable out
            return [0, 1]
        if source.dialect is PYTHON:
            return [0] if _SURELY_PYTHON.search(source.text) else [0, 1]
        return [1, 0]

    def _try_index_bases(self, guess: Guess) -> Expansion:
        first, *others = self._index_bases()
        try:
            return self._try_subscript_bases(replace(guess, first_in_brackets=first))
        except Misuse as failure:
            if not others or (first == 1 and not isinstance(failure, CountsFromZero)):
                raise
        return self._try_subscript_bases(replace(guess, first_in_brackets=others[0]))

    def _try_subscript_bases(self, guess: Guess) -> Expansion:
        """Subscripts count from 1, unless there is an x_0."""
        try:
            return self._attempt(guess)
        except CountsFromZero as failure:
            if not failure.is_subscript:
                raise
        return self._attempt(replace(guess, first_subscript=0))

    def _attempt(self, guess: Guess) -> Expansion:
        attempt = Attempt(self.outline, self.variables, self.source, self.budget, guess)
        try:
            expansion = attempt.expanded(self.d)
        finally:
            self.suggests_vector |= attempt.algebra.suggests_vector
        source, first = expansion.source, guess.first_in_brackets
        if attempt.indexer.has_used_brackets and not _INDEX_ZERO.search(source.text):
            if len(self._index_bases()) == 1:
                source.note(f"As in {source.dialect.value}, [{first}] is the first element.")
            else:
                other = "Python counts from 0" if first else "R and Julia count from 1"
                source.guess(
                    f"Indices in square brackets were read as counting from {first}. {other}."
                )
        return expansion
