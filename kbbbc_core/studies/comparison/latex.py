"""A comparison's tables in LaTeX. They need the packages booktabs and graphicx."""

import re
from collections.abc import Iterable, Mapping, Sequence

from kbbbc_core.studies.comparison.escaping import escaped
from kbbbc_core.studies.comparison.findings import Findings
from kbbbc_core.studies.comparison.layout import ABSENT, cells, footer, mark_words

MARK = "Written by kbbbc compare"
_MOST_ROWS = 30  # of one table, so that it fits a page with its caption
_LONGEST_COMMENT = 1000  # characters; TeX refuses a very long line


def results_table(findings: Findings, label: str) -> str:
    written = cells(findings, lambda text: rf"{{\bfseries\boldmath {text}}}", _number)
    rows = []
    for problem, title in findings.problems.items():
        pairs = (written.get((problem, name), (ABSENT, "")) for name in findings.algorithms)
        rows.append([escaped(title), *(f"{text} & {escaped(marks)}" for text, marks in pairs)])
    last = [[escaped(title), *map(_wide, row)] for title, row in footer(findings).items()]
    words = [findings.explanation(), "The best of a row is in bold.", mark_words(findings)]
    caption = escaped(" ".join([*words, findings.rank_words(), *findings.notes()]))
    heading = _row(["Problem", *(_wide(escaped(name)) for name in findings.algorithms.values())])
    columns = "l" + r"r@{\,}l" * len(findings.algorithms)
    return _sources(findings) + _tables(columns, [heading], rows, last, caption, f"tab:{label}")


def tests_table(findings: Findings, label: str) -> str:
    written = {
        (test.problem, test.first): f"{_number(f'{test.p_holm:.2g}')} & {test.a12:.2f}"
        for test in findings.tests.itertuples()
    }
    rows = [
        [escaped(title), *(written.get((problem, name), _wide(ABSENT)) for name in findings.others)]
        for problem, title in findings.problems.items()
    ]
    names = [_wide(escaped(findings.algorithms[name])) for name in findings.others]
    rules = "".join(rf"\cmidrule(lr){{{2 * n}-{2 * n + 1}}}" for n in range(1, len(names) + 1))
    heading = [_row(["", *names]), rules, _row(["Problem", *["$p$ & $A_{12}$"] * len(names)])]
    control = escaped(findings.algorithms[findings.control])
    caption = (
        f"{escaped(findings.title)}: each algorithm against {control}. $p$ is by "
        f"{escaped(findings.test_words())}. Vargha and Delaney's $A_{{12}}$ is the chance that a "
        f"run of the algorithm is better than a run of {control}, with a tie as half."
    )
    tables = _tables("l" + "rr" * len(names), heading, rows, [], caption, f"tab:{label}-tests")
    return _sources(findings) + tables


def document(tables: Iterable[str], captions: Mapping[str, str]) -> str:
    """An article that shows the tables' files and the figures' files, with their captions."""
    lines = [f"% {MARK}.", r"\documentclass{article}", r"\usepackage[margin=25mm]{geometry}"]
    lines += [r"\usepackage{booktabs,graphicx}", r"\begin{document}"]
    lines += [rf"\input{{{name}}}" for name in tables]
    for name, caption in captions.items():
        size = r"width=\linewidth,height=0.85\textheight,keepaspectratio"
        lines += [r"\begin{figure}[htbp]", r"\centering", rf"\includegraphics[{size}]{{{name}}}"]
        lines += [rf"\caption{{{escaped(caption)}}}", r"\end{figure}"]
    return "\n".join([*lines, r"\end{document}", ""])


def _tables(
    columns: str,
    heading: Sequence[str],
    rows: Sequence[Sequence[str]],
    last: Sequence[Sequence[str]],
    caption: str,
    label: str,
) -> str:
    """One table, or several if it is long. One that is too wide is shrunk to the text's width."""
    lines = []
    for start in range(0, len(rows), _MOST_ROWS):
        end = start + _MOST_ROWS
        lines += [r"\begin{table}[htbp]", r"\centering"]
        if start:
            lines.append(rf"\caption{{Table~\ref{{{label}}}, continued.}}")
        else:
            lines.append(rf"\caption{{{caption}}}\label{{{label}}}")
        lines += [
            r"\smallskip",
            r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
        ]
        lines += [rf"\begin{{tabular}}{{{columns}}}", r"\toprule", *heading, r"\midrule"]
        lines += map(_row, rows[start:end])
        if last and end >= len(rows):
            lines += [r"\midrule", *map(_row, last)]
        lines += [r"\bottomrule", r"\end{tabular}}", r"\end{table}"]
        if end < len(rows):
            lines.append(r"\clearpage")  # LaTeX can keep only a few tables waiting for a place
    return "\n".join([*lines, ""])


def _row(texts: Sequence[str]) -> str:
    return " & ".join(texts) + r" \\"


def _wide(text: str) -> str:
    return rf"\multicolumn{{2}}{{c}}{{{text}}}"


def _number(text: str) -> str:
    power = re.sub(r"e\+?(-?)0*(\d+)", r"{\\times}10^{\1\2}", re.sub(r"^0(\.0*)?e.*", "0", text))
    return "$" + power.replace(",", "{,}").replace("inf", r"\infty") + "$"


def _sources(findings: Findings) -> str:
    """Comments that say where the runs came from, and what the shortened names stand for."""
    runs = findings.runs
    defined = runs.loc[runs["definition"] != "", ["algorithm", "definition"]].dropna()
    labels = [*findings.algorithms.items(), *findings.problems.items()]
    lines = [
        f"{MARK}. It needs \\usepackage{{booktabs,graphicx}}.",
        *(f"Runs: {command}" for command in runs["command"].dropna().unique()),
        *(f"{name}: {definition}" for name, definition in defined.drop_duplicates().to_numpy()),
        *(f"{label} is {name}" for name, label in labels if "..." in label),
    ]
    printable = (re.sub(r"[^ -~]", lambda c: f"<U+{ord(c[0]):04X}>", line) for line in lines)
    return "".join(f"% {line[:_LONGEST_COMMENT]}\n" for line in printable)
