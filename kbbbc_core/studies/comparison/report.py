"""A study's algorithms compared by one measure, ready for a paper."""

from __future__ import annotations

import os
import re
from pathlib import Path
from typing import TYPE_CHECKING

from kbbbc_core.errors import InputError, one_of, quoted
from kbbbc_core.lazy import pd
from kbbbc_core.studies.comparison import latex, layout
from kbbbc_core.studies.comparison.findings import Findings
from kbbbc_core.studies.comparison.measures import MEASURES, checked_runs, measure_named, scored
from kbbbc_core.studies.summary import algorithms_in
from kbbbc_core.writing import FileKind, naming_the_file

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_REPORT_FILE = FileKind("file of kbbbc compare", latex.MARK)


class Comparison:
    """A study's algorithms compared by one measure, with the tables and figures for a paper.

    >>> from kbbbc_core.studies import run_study
    >>> runs = run_study("key4", ["kbbbc", "elitist"], seeds=5, generations=30, jobs=1)
    >>> Comparison(runs, "a_src").tests["better_holm"].tolist()
    ['elitist']

    Args:
        runs: From `run_study` or `read_study`. Several studies may be joined by `pandas.concat`.
        metric: As for `rank_sum_tests`. By default, the first of "peak_ratio", "found" and
            "success" that the most runs have, or "quantified_success" if none has any.
        control: The algorithm that the others are tested against. By default, the first.
        accuracy, maximize: As for `rank_sum_tests`.

    Attributes:
        metric, control: As chosen.
        table: A row for each problem and algorithm, with `runs`, `value`, `spread` and `rank`. For
            a share, those are the mean and the standard deviation, and else the median and the
            interquartile range. `behind` marks one that detects fewer optima, or mostly fails.
        tests: `rank_sum_tests` against the control.
        mean_ranks: By algorithm, over the problems that all of them have. 1 is best.
        friedman_p: Of Friedman's test on those problems, or NaN if there are not two. For two
            algorithms it is the exact sign test.

    Raises:
        InputError: An argument is wrong, or fewer than two algorithms have the measure.

    Provisional: it may still change.
    """

    def __init__(
        self,
        runs: pd.DataFrame,
        metric: str | None = None,
        *,
        control: str | None = None,
        accuracy: float = 1e-4,
        maximize: bool | None = None,
    ) -> None:
        runs = checked_runs(runs)
        self.metric = _usual_metric(runs) if metric is None else metric
        measure = measure_named(runs, self.metric, maximize)
        self._findings = findings = Findings(runs, measure, control, accuracy)
        self.control, self.table, self.tests = findings.control, findings.table, findings.tests
        self.mean_ranks, self.friedman_p = findings.ranks.mean(), findings.friedman_p
        stem = findings.title if self.metric == "peak_ratio" else self.metric
        self._stem = re.sub("[^a-z0-9]+", "-", stem.lower()).strip("-")[:60] or "measure"

    @staticmethod
    def choices(runs: pd.DataFrame) -> dict[str, tuple[str, list[str]]]:
        """Each named metric that two algorithms have, the default first: its title, and those."""
        runs = checked_runs(runs)
        having = {
            name: algorithms_in(scored(runs, MEASURES[name], 1e-4))
            for name in dict.fromkeys([_usual_metric(runs), *MEASURES])
        }
        return {name: (MEASURES[name].title, own) for name, own in having.items() if len(own) > 1}

    def summary(self) -> pd.DataFrame:
        """The table as text, with a row a problem and a column an algorithm."""
        return layout.plain_table(self._findings)

    def notes(self) -> list[str]:
        """How to read `summary`, Friedman's test, and whatever could mislead in these results."""
        findings = self._findings
        reading = [findings.explanation(), layout.mark_words(findings), findings.rank_words()]
        return reading + findings.notes()

    def to_latex(self) -> str:
        """The table, for a document that uses the packages booktabs and graphicx."""
        return latex.results_table(self._findings, self._stem)

    def figures(self) -> dict[str, Figure]:
        """Matplotlib figures: "runs" and, if two or more problems are ranked, "ranks"."""
        from kbbbc_core.studies.comparison.figures import drawn  # Matplotlib is slow to import

        return drawn(self._findings)

    def pictures(self, suffix: str = "pdf") -> dict[str, tuple[bytes, str]]:
        """Each of `figures` as the content of a "pdf" or "png" file, with its caption."""
        from kbbbc_core.studies.comparison.figures import captions, saved

        one_of("suffix", suffix, ("pdf", "png"))
        words = captions(self._findings)
        return {name: (saved(each, suffix), words[name]) for name, each in self.figures().items()}

    def files(self) -> dict[str, bytes]:
        """What `save` writes, by name. The first is a document that shows all the others."""
        tables = {
            f"{self._stem}-table.tex": self.to_latex(),
            f"{self._stem}-tests.tex": latex.tests_table(self._findings, self._stem),
        }
        pictures = {f"{self._stem}-{name}.pdf": each for name, each in self.pictures().items()}
        captions = {name: caption for name, (_, caption) in pictures.items()}
        texts = {f"{self._stem}.tex": latex.document(tables, captions), **tables}
        return {name: text.encode() for name, text in texts.items()} | {
            name: content for name, (content, _) in pictures.items()
        }

    def save(self, folder: str | os.PathLike[str]) -> list[Path]:
        """Write `files` into the folder, which is made if need be, and return their paths.

        Raises:
            InputError: One would replace a file that a comparison did not write. None is written.
        """
        if not isinstance(folder, str | os.PathLike) or Path(folder).is_file():
            raise InputError(f"a comparison is saved in a folder, not in {quoted(str(folder))}")
        files = {Path(folder, name): content for name, content in self.files().items()}
        with naming_the_file(Path(folder)):
            Path(folder).mkdir(parents=True, exist_ok=True)
        for path in files:
            _REPORT_FILE.check(path)
        for path, content in files.items():
            _REPORT_FILE.write(path, content)
        return list(files)


def _usual_metric(runs: pd.DataFrame) -> str:
    """The strictest of those that the most runs have."""
    sizes = {
        name: len(scored(runs, MEASURES[name], 1e-4)) for name in ("peak_ratio", "found", "success")
    }
    return max(sizes, key=sizes.__getitem__) if any(sizes.values()) else "quantified_success"
