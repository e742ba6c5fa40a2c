"""The types of a parameter. Each reads a link's text or raises InputError, and writes it again."""

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Any

from kbbbc_core import InputError
from kbbbc_core.errors import one_of, quoted, whole_number
from pages.server.limits import check_problem
from pages.server.own import algorithm_source, named_problem
from pages.server.variants import names_a_variant


class Kind:
    def read(self, name: str, text: str) -> Any:
        raise NotImplementedError

    def write(self, value: Any) -> str:
        return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)

    def describe(self) -> str:
        """Its values, for the manual. Empty if the parameter's meaning says it all."""
        return ""


@dataclass(frozen=True)
class Whole(Kind):
    least: int
    most: int
    step: int = 1

    def read(self, name: str, text: str) -> int:
        digits = re.fullmatch(r"(-?[0-9]{1,30})(\.0*)?", text.strip())
        return whole_number(name, int(digits[1]) if digits else text, self.least, self.most)

    def describe(self) -> str:
        return f"{self.least:,} to {self.most:,}"


@dataclass(frozen=True)
class Number(Kind):
    least: float
    most: float
    step: float = 0.1

    def read(self, name: str, text: str) -> float:
        try:
            if self.least <= float(text) <= self.most:
                return float(text)
        except ValueError:
            pass
        raise InputError(f"{name} must be a number from {self.describe()}, not {quoted(text)}")

    def describe(self) -> str:
        return f"{self.least:g} to {self.most:g}"


class Flag(Kind):
    def read(self, name: str, text: str) -> bool:
        word = text.strip().lower()
        if word not in ("true", "1", "yes", "on", "false", "0", "no", "off"):
            raise InputError(f"{name} must be true or false, not {quoted(text)}")
        return word in ("true", "1", "yes", "on")

    def write(self, value: Any) -> str:
        return str(value).lower()

    def describe(self) -> str:
        return "`true`, `false`"


@dataclass(frozen=True)
class OneOf(Kind):
    labels: Mapping[Any, str]  # by value
    check: Callable[[Any], object] = bool  # raises InputError if this server lacks it

    def read(self, name: str, text: str) -> Any:
        written, text = {self.write(value): value for value in self.labels}, text.strip()
        if re.fullmatch(r"[0-9]{0,9}\.?[0-9]{1,20}", text):  # 0.10 is 0.1
            text = self.write(float(text))
        self.check(value := written[one_of(name, text, written)])
        return value

    def describe(self) -> str:
        return ", ".join(f"`{self.write(value)}`" for value in self.labels)


class Operator(OneOf):
    """A built-in way to take a step of k-BBBC; or the name of a variant, for its own way."""

    def read(self, name: str, text: str) -> Any:
        return VariantName().read(name, text) if names_a_variant(text) else super().read(name, text)


@dataclass(frozen=True)
class Racer(OneOf):
    """A built-in algorithm, a further copy of one, or one of the server's own."""

    copies: Collection[str] = ()

    def read(self, name: str, text: str) -> Any:
        if ".py:" in text:
            algorithm_source(text.strip())
        elif text.strip() not in self.copies:
            return super().read(name, text)
        return text.strip()

    def describe(self) -> str:
        return f"{super().describe()}; [a copy](race.md#each-places-settings), such as `de-2`"


@dataclass(frozen=True)
class Several(Kind):
    """Different values, between commas."""

    each: Kind
    least: int
    most: int

    def read(self, name: str, text: str) -> tuple[Any, ...]:
        words = text.split(",") if text.strip() else []
        values = tuple(dict.fromkeys(self.each.read(name, word) for word in words))
        whole_number(f"the number of different {name}", len(values), self.least, self.most)
        return values

    def write(self, value: Any) -> str:
        return ",".join(map(self.each.write, value))

    def describe(self) -> str:
        return f"{self.each.describe()}; between commas"


@dataclass(frozen=True)
class Text(Kind):
    longest: int = 200

    def read(self, name: str, text: str) -> str:
        if len(text) > self.longest:
            raise InputError(f"{name} has at most {self.longest:,} characters")
        return text


@dataclass(frozen=True)
class Schedule(Text):
    """Any short text. It is judged with the generations, so a bad one can still be mended."""

    longest: int = 100

    def describe(self) -> str:
        return f"A formula in i and g, of at most {self.longest} characters"


class Token(Kind):
    """The random name of something that the server keeps."""

    def read(self, name: str, text: str) -> str:
        if not re.fullmatch("[0-9a-f]{24}", text):
            raise InputError(f"{name} must be as the app wrote it, not {quoted(text)}")
        return text


class VariantName(Kind):
    """It is only compared with the names that the server was started with, and opens no file."""

    def read(self, name: str, text: str) -> str:
        algorithm_source(text.strip())
        return text.strip()

    def describe(self) -> str:
        return "`FILE.py:NAME`, if the server was started with it"


class ProblemName(Kind):
    def read(self, name: str, text: str) -> str:
        check_problem(problem := named_problem(text.strip()))
        return problem.name


@dataclass(frozen=True)
class Bundle(Kind):
    """Several parameters in one: k:8,n:160. Its value is their (name, value) pairs."""

    kinds: Mapping[str, Kind]

    def read(self, name: str, text: str) -> tuple[tuple[str, Any], ...]:
        words = re.split(r",(?=[a-z_]+:)", text)  # a schedule may have commas of its own
        given = {one_of(name, n, self.kinds): v for n, _, v in (w.partition(":") for w in words)}
        return tuple((n, kind.read(n, given[n])) for n, kind in self.kinds.items() if n in given)

    def write(self, value: Any) -> str:
        return ",".join(f"{name}:{self.kinds[name].write(each)}" for name, each in value)

    def describe(self) -> str:
        return "Settings, as in `k:8,n:160`"
