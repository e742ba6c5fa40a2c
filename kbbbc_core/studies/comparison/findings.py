"""The numbers of a comparison, and the sentences that say how to read them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from math import comb, isnan, nan

from kbbbc_core.errors import InputError, quoted
from kbbbc_core.lazy import pd
from kbbbc_core.problems import BENCHMARKS, CEC2013
from kbbbc_core.problems.builtin.cec2013 import ACCURACY_LABELS
from kbbbc_core.rivals import RIVALS
from kbbbc_core.studies.comparison.measures import CELL, Measure, merit
from kbbbc_core.studies.comparison.pairs import pair_tests, required_scores
from kbbbc_core.studies.comparison.statistics import SIGNIFICANCE, critical_difference, friedman
from kbbbc_core.studies.summary import algorithms_in
from kbbbc_core.wording import counted

_LONGEST_LABEL = 32  # characters
_UNEQUAL_BUDGETS = 1.1  # the ratio of evaluations from which a reader must be told
_PROBLEM_TITLES = {p.name: p.title.replace(":", "") for p in (*BENCHMARKS, *CEC2013)}


class Findings:
    """What the tables, the figures and the page all show. `Comparison` documents the tables."""

    def __init__(
        self, runs: pd.DataFrame, measure: Measure, control: str | None, accuracy: float
    ) -> None:
        self.runs, self.measure, self.accuracy = runs, measure, accuracy
        self.scores = scores = required_scores(runs, measure, accuracy)
        names = algorithms_in(scores)
        if len(names) < 2:
            raise InputError(
                f"a comparison needs two algorithms, and only {quoted(names[0])} has "
                f"{quoted(measure.name)}"
            )
        self.control = names[0] if control is None else control
        self.tests = pair_tests(scores.assign(merit=merit(scores, measure.maximize)), self.control)
        self.others = [name for name in names if name != self.control]
        self.algorithms = _labels(
            [self.control, *self.others], {name: rival.title for name, rival in RIVALS.items()}
        )
        self.problems = _labels(scores["problem"].unique(), _PROBLEM_TITLES)
        self.table = _cells(scores, measure)
        ranks = self.table.pivot(index="problem", columns="algorithm", values="rank")
        # A rank among fewer algorithms is not comparable, so only complete problems are ranked.
        self.ranks = ranks[list(self.algorithms)].dropna()
        self.friedman_p = friedman(self.ranks.to_numpy(float))
        problems, algorithms = self.ranks.shape
        has_post_hoc = algorithms > 2 and self.friedman_p < SIGNIFICANCE
        self.critical_difference = (
            critical_difference(problems, algorithms) if has_post_hoc else nan
        )

    @property
    def title(self) -> str:
        at = f" at {ACCURACY_LABELS[self.accuracy]}" if self.measure.name == "peak_ratio" else ""
        return self.measure.title + at

    def explanation(self) -> str:
        """What a cell of the table holds."""
        measure, sizes = self.measure, self.table["runs"]
        runs = counted(sizes.max(), "run")
        runs = runs if sizes.min() == sizes.max() else f"{sizes.min():,} to {runs}"
        summary = (
            "mean (standard deviation)"
            if measure.kind == "share"
            else "median (interquartile range)"
        )
        return (
            f"{self.title}: {measure.meaning}. {'Higher' if measure.maximize else 'Lower'} is "
            f"better. Each cell is the {summary} of {runs}."
        )

    def test_words(self) -> str:
        return "Wilcoxon's two-sided rank-sum test, with Holm's correction for " + counted(
            len(self.tests), "test"
        )

    def rank_words(self) -> str:
        problems, algorithms = self.ranks.shape
        if isnan(self.friedman_p):
            return "Friedman's test needs two problems on which every algorithm has the measure."
        test = "Friedman's test" if algorithms > 2 else "The sign test (Friedman's for two)"
        words = f"{test} over {problems:,} problems gives p = {self.friedman_p:.2g}."
        if not isnan(self.critical_difference):
            words += (
                f" Nemenyi's critical difference in mean rank is {self.critical_difference:.2f}."
            )
        return words

    def notes(self) -> list[str]:
        """What could mislead a reader of these particular results."""
        notes, sizes = [], self.table.set_index(CELL)["runs"]
        if self.measure.kind == "error":
            notes.append("A run that detects fewer optima counts as worse, whatever its error.")
        if self.table["behind"].any():
            fewer = (
                "detects fewer optima than another's" if self.measure.kind == "error" else "failed"
            )
            notes.append(f"† The median run {fewer}, so it ranks behind.")
        if failed := self.scores["failed"].sum():
            notes.append(f"Failed runs count as the worst: {failed:,} of {len(self.scores):,}.")
        if absent := len(self.runs) - len(self.scores):
            notes.append(
                f"Runs that lack this measure are left out: {absent:,} of {len(self.runs):,}."
            )
        if partial := len(self.problems) - len(self.ranks):
            problems = counted(partial, "problem")
            notes.append(
                f"The means over problems leave out {problems} that not every algorithm has."
            )
        spent = self.scores.groupby(CELL)["evaluations"].mean().groupby("problem")
        ratio = (spent.max() / spent.min().clip(lower=1)).max()
        if ratio > _UNEQUAL_BUDGETS and self.measure.name != "evaluations":
            notes.append(
                f"The evaluations made differ between algorithms, by up to {ratio:,.1f} times."
            )
        pairs = self.tests[["problem", "first", "second"]].to_numpy()
        splits = [comb(sizes[p, a] + sizes[p, b], sizes[p, a]) for p, a, b in pairs]
        if splits and 2 * len(splits) / max(splits) >= SIGNIFICANCE:
            notes.append("With so few runs, no difference on a problem can be significant.")
        return notes


def _cells(scores: pd.DataFrame, measure: Measure) -> pd.DataFrame:
    groups = scores.groupby(CELL, sort=False)
    values, is_share = groups["value"], measure.kind == "share"
    table = pd.DataFrame(
        {
            "runs": groups.size(),
            "value": values.mean() if is_share else values.median(),
            "spread": values.std() if is_share else values.quantile(0.75) - values.quantile(0.25),
            "tier": groups["tier"].median(),
        }
    ).reset_index()
    table["spread"] = table["spread"].where(values.count().to_numpy() > 1)
    # Equal means must tie, though their sums were rounded in another order.
    rounded = table[["value", "tier"]].map(lambda number: float(f"{number:.12g}"))
    problems = table["problem"]
    return table.drop(columns="tier").assign(
        behind=rounded["tier"] < rounded["tier"].groupby(problems).transform("max"),
        rank=merit(rounded, measure.maximize).groupby(problems).rank(ascending=False),
    )


def _labels(names: Iterable[str], titles: Mapping[str, str]) -> dict[str, str]:
    """Short enough for a table or an axis. Those that would look alike are numbered."""
    labels = {name: " ".join(titles.get(name, name).split()) for name in names}
    for name, label in labels.items():
        if len(label) > _LONGEST_LABEL and name not in titles:
            labels[name] = f"{label[: _LONGEST_LABEL - 3]}..."
    uses = Counter(labels.values())
    return {
        name: label if uses[label] == 1 else f"{label} ({number})"
        for number, (name, label) in enumerate(labels.items(), start=1)
    }
