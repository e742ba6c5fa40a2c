"""What a problem's name says. This and `kinds.py` alone know how names are written.

A name gives the function, and then perhaps " where " and options between semicolons:

    min x*y on 1:1000 where log x; whole y; start 5, 5; x + y <= 10

So links, saved runs, study files and commands carry a whole problem in one field. They outlive a
release, so every form of name must keep its meaning.
"""

import re
from dataclasses import dataclass, field
from functools import lru_cache
from typing import ClassVar, NamedTuple, Self

from kbbbc_core.problems.kinds import (
    BuiltIn,
    FileFunction,
    Key,
    RobotArm,
    ShapedValleys,
    Source,
    TypedFormula,
)

# A formula may have a "where" of its own, but that comes before its bounds.
_WITH_OPTIONS = re.compile(
    r"((?>(?:min|max) .*? on )[^:]*:.*?|[\w-]+(?:@[-0-9.,]+)?) where (.*)", re.DOTALL
)
# The word that begins each option's clause. Any other clause is a constraint.
_KEYWORDS = {
    "names": "names",
    "periodic": "periodic",
    "log": "log",
    "integrality": "whole",
    "on_error": "on-error",
    "x0": "start",
}
_OPTION_OF = {word: option for option, word in _KEYWORDS.items()}
# "log x <= 1" is a constraint, so a keyword's clause holds no comparison.
_KEYWORD_CLAUSE = re.compile(rf"({'|'.join(_OPTION_OF)}) ([^<>≤≥⩽⩾=\\]+)")


class Options(NamedTuple):
    """The arguments of `as_problem` that a name can hold, as text; empty where not given.

    They are written in this order. Semicolons part several points or constraints.
    """

    names: str = ""
    periodic: str = ""
    log: str = ""
    integrality: str = ""
    on_error: str = ""
    x0: str = ""
    constraints: str = ""

    @classmethod
    def parse(cls, clauses: str) -> Self:
        texts: dict[str, list[str]] = {}
        for clause in filter(None, map(str.strip, clauses.split(";"))):
            keyed = _KEYWORD_CLAUSE.fullmatch(clause)
            option, text = (_OPTION_OF[keyed[1]], keyed[2]) if keyed else ("constraints", clause)
            texts.setdefault(option, []).append(text)
        return cls(**{option: "; ".join(parts) for option, parts in texts.items()})

    def format(self) -> str:
        return "; ".join(
            f"{_KEYWORDS[option]} {part}" if option in _KEYWORDS else part
            for option, text in self.given.items()
            for part in text.split("; ")
        )

    @property
    def given(self) -> dict[str, str]:
        return {option: text for option, text in self._asdict().items() if text}


@dataclass(frozen=True)
class Description:
    """What a problem is, as data: the parts of its name. Every `Problem` has one.

    >>> description = Description.parse("max x*y on 1:9 where whole y; x + y <= 10")
    >>> description.kind, description.options.integrality
    ('formula', 'y')
    >>> Description.parse("Key 7").format()
    'key7'

    Attributes:
        source: Where the function comes from.
        options: Its constraints, scales and starting points.
        is_adjusted: The problem has other bounds or another direction than its name gives.

    Provisional: it may still change.
    """

    MOST_STARTS: ClassVar = 50  # that a name may list

    source: Source
    options: Options = field(default_factory=Options)
    is_adjusted: bool = False

    @classmethod
    @lru_cache(maxsize=64)  # one drawing of a page looks its problem up hundreds of times
    def parse(cls, name: str) -> Self:
        """Take a name apart. No formula is read, no file is opened and nothing is looked up.

        Raises InputError if it gives faulty valleys, or a faulty target for the arm.
        """
        match = _WITH_OPTIONS.fullmatch(name)
        head, clauses = match.groups() if match else (name, "")
        kinds = (FileFunction, TypedFormula, ShapedValleys, RobotArm, Key)
        source = next(filter(None, (kind.parse(head) for kind in kinds)), BuiltIn(head))
        return cls(source, Options.parse(clauses))

    def format(self) -> str:
        """The name."""
        head, clauses = self.source.format(), self.options.format()
        return f"{head} where {clauses}" if clauses else head

    @property
    def kind(self) -> str:
        """One of "built-in", "key", "arm", "valleys", "formula", "file" and "python"."""
        return self.source.kind

    @property
    def formula(self) -> TypedFormula | None:
        """A typed formula's `text`, `bounds` and `maximize`; None for any other kind."""
        return self.source if isinstance(self.source, TypedFormula) else None

    @property
    def is_editable(self) -> bool:
        """Whether the player can change it by hand: drag its valleys, or the arm's target."""
        is_as_named = self == Description(self.source)
        return is_as_named and isinstance(self.source, ShapedValleys | RobotArm)
