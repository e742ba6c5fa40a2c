"""A comparison's tables as text, which the command, the page and LaTeX each dress in their way."""

from __future__ import annotations

from collections.abc import Callable
from math import isnan

from kbbbc_core.lazy import pd
from kbbbc_core.studies.comparison.findings import Findings

ABSENT = "n/a"
BETTER, WORSE, UNDECIDED = "+", "\N{MINUS SIGN}", "\N{ALMOST EQUAL TO}"


def marks(findings: Findings) -> pd.Series:
    """How each algorithm does against the control, by problem and algorithm."""
    tests = findings.tests
    signs = [
        {first: BETTER, findings.control: WORSE, "": UNDECIDED}[better]
        for first, better in zip(tests["first"], tests["better_holm"], strict=True)
    ]
    return pd.Series(signs, pd.MultiIndex.from_frame(tests[["problem", "first"]]), dtype=object)


def mark_words(findings: Findings) -> str:
    return (
        f"{BETTER} and {WORSE} mark a result that is better or worse than that of "
        f"{findings.algorithms[findings.control]} at p < 0.05, and {UNDECIDED} one that is not "
        f"shown to differ ({findings.test_words()})."
    )


def cells(
    findings: Findings, best: Callable[[str], str] = str, number: Callable[[str], str] = str
) -> dict[tuple[str, str], tuple[str, str]]:
    """The numbers and the marks of each problem and algorithm that has any."""
    table, signs = findings.table, marks(findings).to_dict()
    ranks = table.groupby("problem")["rank"]
    is_best = (table["rank"] == ranks.transform("min")) & (table["rank"] < ranks.transform("max"))
    form, spread_form = _forms(findings)
    written = {}
    for row, stands_out in zip(table.itertuples(), is_best, strict=True):
        text = "none" if isnan(row.value) else number(format(row.value, form))
        text = best(text) if stands_out else text
        if not isnan(row.spread):
            text += f" ({number(format(row.spread, spread_form))})"
        key = row.problem, row.algorithm
        written[key] = text, signs.get(key, "") + "†" * row.behind
    return written


def _forms(findings: Findings) -> tuple[str, str]:
    if findings.measure.kind == "other":
        return (",.0f", ",.0f") if findings.measure.name == "evaluations" else (".4g", ".2g")
    return (".3f", ".3f") if findings.measure.kind == "share" else (".2e", ".0e")


def footer(findings: Findings) -> dict[str, list[str]]:
    """The rows under the problems, with a cell for each algorithm."""
    counts = marks(findings).groupby(level="first").value_counts()
    signs = (BETTER, WORSE, UNDECIDED)
    tallies = ["/".join(str(counts.get((name, s), 0)) for s in signs) for name in findings.others]
    ranks = [ABSENT if isnan(rank) else f"{rank:.2f}" for rank in findings.ranks.mean()]
    rows = {f"Count of {'/'.join(signs)}": ["", *tallies], "Mean rank": ranks}
    if findings.measure.kind != "share" or len(findings.ranks) < 2:
        return rows  # errors on different problems have different units
    ranked = findings.table[findings.table["problem"].isin(findings.ranks.index)]
    means = ranked.groupby("algorithm")["value"].mean()
    return {"Mean": [f"{means[name]:.3f}" for name in findings.algorithms]} | rows


def plain_table(findings: Findings) -> pd.DataFrame:
    written = cells(findings)
    rows = [
        [" ".join(written.get((problem, name), [ABSENT])).strip() for name in findings.algorithms]
        for problem in findings.problems
    ]
    last = footer(findings)
    index = pd.Index([*findings.problems.values(), *last], name="Problem")
    return pd.DataFrame([*rows, *last.values()], index, list(findings.algorithms.values()))
