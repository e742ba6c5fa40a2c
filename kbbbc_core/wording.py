"""Numbers as people read them. The exports are provisional: they may still change."""

from collections.abc import Mapping

__all__ = [
    "counted",
    "decimal_text",
    "duration",
    "factor_label",
    "levels_label",
    "percent",
    "short_duration",
]


def percent(share: float) -> str:
    """Never rounded up to all."""
    share = 0.999 if 0.999 < share < 1 - 1e-12 else share
    return f"{share:.1%}".replace(".0%", "%")


def chance_words(share: float) -> str:
    """To two digits, and never rounded to nothing or to certainty."""
    if 0 < share < 1e-4:
        return "under 0.01%"
    return "over 99%" if 0.99 < share < 1 - 1e-12 else f"{float(f'{100 * share:.2g}'):g}%"


def duration(seconds: float) -> str:
    if seconds < 90:
        return f"{max(1, round(seconds))} s"
    return f"{round(seconds / 60)} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"


def short_duration(seconds: float) -> str:
    """To two digits, for the time of one call."""
    if seconds >= 1:
        return f"{seconds:.1f} s" if seconds < 10 else duration(seconds)
    size, unit = (1e3, "ms") if seconds >= 1e-3 else (1e6, "µs")
    return f"{float(f'{seconds * size:.2g}'):g} {unit}"


def decimal_text(number: float, digits: int) -> str:
    return f"{number:z.{digits}f}".replace("-", "\N{MINUS SIGN}")


def counted(number: int, one: str, many: str = "") -> str:
    return f"{number:,} {one if number == 1 else many or one + 's'}"


def factor_label(name: str) -> str:
    return name.replace("_", " ")


def level_label(level: object) -> str:
    if isinstance(level, bool):
        return ("off", "on")[level]
    if isinstance(level, str):
        return level
    return getattr(level, "__name__", None) or str(level).removesuffix(".0")


def levels_label(levels: Mapping[str, object]) -> str:
    """Settings in words, such as "k = 8, elitist = on"."""
    return ", ".join(f"{factor_label(name)} = {level_label(levels[name])}" for name in levels)
