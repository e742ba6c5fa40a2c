"""The manual's examples run, its links lead somewhere, and its figures agree with their sources."""

import re
from urllib.parse import parse_qsl, urlsplit

import pytest

from benchmarks.harness import ROOT
from benchmarks.manual import APP_LINK, DOCS, EXAMPLE, PAGES, run_examples
from kbbbc_core.studies import peak_ratios
from pages.sections.benchmarks.study_source import shipped_runs
from tests.apps import open_app, words

TEXTS = {page: page.read_text("utf-8") for page in [*PAGES, ROOT / "CONTRIBUTING.md"]}
README, MEASUREMENTS = TEXTS[ROOT / "README.md"], TEXTS[DOCS / "measurements.md"]
APP_LINKS = sorted({link for text in TEXTS.values() for link in APP_LINK.findall(text)})


def name(page):
    return page.relative_to(ROOT).as_posix()


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text("utf-8"), flags=re.S)


def links(page):
    """The file and the anchor of each relative link or picture."""
    for target in re.findall(r"\]\((?!http)([^)]+)\)", prose(page)):
        path, _, anchor = target.partition("#")
        yield (page.parent / path).resolve() if path else page, anchor


def anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.+)$", prose(page), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def wording(output):
    """The words and the places of the numbers, whose digits may differ on another processor."""
    return re.sub(r"-?\d[\d,]*(\.\d+)?(e[-+]\d+)?", "0", output).replace("─", "").split()


@pytest.mark.slow
@pytest.mark.parametrize("page", [page for page in PAGES if EXAMPLE.search(TEXTS[page])], ids=name)
def test_examples_print_what_the_page_shows(page):
    outputs, _ = run_examples(page)
    for example, output in zip(EXAMPLE.finditer(TEXTS[page]), outputs, strict=True):
        assert output or ".venv/bin/" in example["code"]  # the README's steps to install and test
        if example["output"] is not None:
            assert wording(output) == wording(example["output"]), "python -m benchmarks.manual"


@pytest.mark.slow
@pytest.mark.parametrize("link", APP_LINKS)
def test_links_to_the_app_open_as_they_are_written(link, monkeypatch):
    monkeypatch.setattr("pages.server.limits.UNASKED_EVALUATIONS", 0)
    if "lab.py" in link:
        names = (f"{ROOT / 'assets/lab.py'}:{name}" for name in ("climbers", "quick"))
        monkeypatch.setenv("KBBBC_ALGORITHMS", "\n".join(names))
    address = urlsplit(link)
    app = open_app(address.path.strip("/"), **dict(parse_qsl(address.query)))
    assert not app.error and "was left out" not in words(app)


@pytest.mark.parametrize("page", TEXTS, ids=name)
def test_links_lead_to_files_and_headings(page):
    broken = [
        (path, anchor)
        for path, anchor in links(page)
        if not path.exists() or (anchor and anchor not in anchors(path))
    ]
    assert broken == []


def test_every_page_is_in_a_table_of_contents():
    contents = (ROOT / "README.md", DOCS / "reference/README.md")
    assert set(PAGES) <= {path for page in contents for path, _ in links(page)}


def test_the_pages_that_the_code_names_exist():
    sources = [path for part in ("kbbbc_core", "pages") for path in (ROOT / part).rglob("*.py")]
    named = re.findall(r"docs/[\w/-]+\.md", "".join(path.read_text("utf-8") for path in sources))
    assert named and [page for page in named if not (ROOT / page).exists()] == []


def test_the_stated_cec2013_scores_are_the_shipped_ones():
    means = peak_ratios(shipped_runs()).groupby("algorithm")["peak_ratio"].mean()
    assert all(f"{mean:.3f}" in text for mean in means for text in (README, MEASUREMENTS))


def test_the_readmes_scores_are_among_the_measurements():
    shares = [f"0.{percent}" for percent in re.findall(r"(\d\d) %", README)]
    scores = re.findall(r"\b0\.\d+", README)
    assert shares and set(shares + scores) <= set(re.findall(r"\b0\.\d+", MEASUREMENTS))
