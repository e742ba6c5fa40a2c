"""Who wins: in one race, and over many seeds."""

import re
from collections.abc import Sequence

import numpy as np

from kbbbc_core.rivals import Course, Entry, Standing
from kbbbc_core.wording import counted
from pages.ui.text import as_text

_ADDRESS = re.compile(r"www\.|://|@", re.IGNORECASE)  # which Markdown would make a link


def named(title: str) -> str:
    """A title as Markdown. It may hold a visitor's schedule, or the name of a user's algorithm."""
    return as_text(repr(title) if _ADDRESS.search(title) else title)


def why_left_out(entry: Entry) -> str:
    """Of an entry that has not started."""
    words = (
        f"{named(entry.rival.title)} is left out: {entry.budget:,} evaluations cannot pay for its "
        f"first {entry.rival.step}"
    )
    if entry.rival.uses_k_and_n:
        return f"{words}, which takes n = {entry.settings.n:,}. Raise Evaluations, or lower n."
    return f"{words}. Raise Evaluations."


def race_verdict(courses: Sequence[Course]) -> str:
    """Who ends with the most optima found. Of those that tie, who gets there first."""
    ranked = _ranked([Standing(c.entry, c.located[None], c.hits.shape[1]) for c in courses])
    best, most = ranked[0], int(ranked[0].final.value)
    tied, score = [each for each in ranked if each.final.value == most], _out_of(most, best.optima)
    opening = "At the finish,"  # since the panels beside it may show an earlier moment
    if len(ranked) == 1:
        return f"{opening} {_names(ranked)} has found {score}."
    if len(tied) == 1:
        return f"{opening} {_names(tied)} wins with {score} found, against {_next_best(ranked)}."
    if most == 0:
        return f"{opening} no algorithm has a point within the tolerance of an optimum."
    words = f"{opening} {_names(tied)} tie with {score} found"
    first = _most_often_first(tied, ranked, most)
    is_ahead = first.first_to(most, ranked).value > 0
    return f"{words}, but {_names([first])} got there first." if is_ahead else f"{words}."


def seeds_verdict(standings: Sequence[Standing]) -> str:
    """As `race_verdict`, by the means. Those whose 95 % intervals overlap are not told apart."""
    ranked = _ranked(standings)
    best, seeds = ranked[0], len(ranked[0].found)
    tied = [each for each in ranked if each.final.high >= best.final.low]
    score, opening = _out_of(best.final.value, best.optima), f"Over {seeds} seeds,"
    if len(ranked) == 1:
        return f"{opening} {_names(ranked)} ends with {score} found on average."
    if best.final.value == 0:
        return f"{opening} no algorithm ends with an optimum found."
    if len(tied) == 1:
        return (
            f"{opening} {_names(tied)} wins with {score} found on average, against "
            f"{_next_best(ranked)}."
        )
    is_level = tied[-1].final.value == best.final.value
    words = f"{opening} {_names(tied)} {'tie' if is_level else 'end too close to call'}"
    usual = int(min(np.median(each.found[:, -1]) for each in tied))
    first = _most_often_first(tied, ranked, usual)
    if (share := first.first_to(usual, ranked)).low > 0.5:
        wins, optima = round(share.value * seeds), counted(usual, "optimum", "optima")
        when = "every seed" if wins == seeds else f"{wins} of the seeds"
        return f"{words}, but {_names([first])} is first to find {optima} on {when}."
    least = "" if is_level else f"{_number(tied[-1].final.value)} to "
    return f"{words}, with {least}{score} found on average."


def _ranked(standings: Sequence[Standing]) -> list[Standing]:
    return sorted(standings, key=lambda each: -each.final.value)


def _most_often_first(
    tied: Sequence[Standing], everyone: Sequence[Standing], count: int
) -> Standing:
    return max(tied, key=lambda each: each.first_to(count, everyone).value)


def _next_best(ranked: Sequence[Standing]) -> str:
    score = ranked[1].final.value
    return f"{_number(score)} for {_names([e for e in ranked[1:] if e.final.value == score])}"


def _number(value: float) -> str:
    """Two decimals hold a mean of 20 seeds exactly, so a lead is never rounded away."""
    return f"{value:,.2f}".rstrip("0").rstrip(".")


def _out_of(found: float, optima: int) -> str:
    return f"{_number(found)} of {counted(optima, 'optimum', 'optima')}"


def _names(standings: Sequence[Standing]) -> str:
    *others, last = (named(each.entry.rival.title) for each in standings)
    return f"{', '.join(others)} and {last}" if others else last
