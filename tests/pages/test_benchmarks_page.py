from math import nan

import pytest

from kbbbc_core import BENCHMARKS, CEC2013
from kbbbc_core.problems import REAL_PROBLEMS
from kbbbc_core.studies import peak_ratios, read_study, run_study, summarise
from kbbbc_core.studies.plan import Plan
from kbbbc_core.studies.table import KEY
from pages.sections.benchmarks.paper_results import paper_verdict
from pages.sections.benchmarks.study_source import shipped_runs
from tests.apps import button, finish_tasks, open_app, settled, words
from tests.studies.test_study import SAVED

pytestmark = pytest.mark.slow


def test_the_gallery_links_to_every_problem():
    links = open_app("benchmarks").get("page_link")
    named = [link.proto.query_string.split("&")[0] for link in links]
    assert named == [
        f"problem={problem.name}" for problem in (*BENCHMARKS, *REAL_PROBLEMS, *CEC2013)
    ]


def test_a_row_run_now_matches_the_stored_one():
    app = open_app("benchmarks", view="Results")
    assert len(app.dataframe[0].value) == 24 * 4
    button(app, "Run this row now").click()
    both = finish_tasks(settled(app), "repeat").table[-1].value
    assert both["Detected, now"].tolist() == both["Detected, stored"].tolist() == ["5"] * 5
    assert both["a_src, now"].tolist() == both["a_src, stored"].tolist()


def test_the_cec_table_labels_the_published_figures():
    app = open_app("benchmarks", view="CEC'2013")
    table = app.dataframe[0].value
    assert (len(table), sum(name.endswith("published") for name in table)) == (20, 14)
    assert "0.709" in words(app) and "does not reproduce" in words(app)
    assert "Geometric variant (ours)" in table and "only an inference" in words(app)


def test_an_own_file_takes_the_shipped_ones_place_and_a_bad_one_does_not():
    app = open_app("benchmarks", view="Results")
    content = SAVED.read_bytes().replace(b"\nkey4,", b"\n**<b>mine</b>**,")
    app.file_uploader[0].set_value(("runs.csv", content, "text/csv"))
    exported = settled(app).dataframe[0].value["Problem"].tolist()
    assert exported == ["'**<b>mine</b>**"] * 2  # text to a spreadsheet, too
    button(app, "Run this row now").click()
    assert "unknown problem ` **<b>mine</b>** `" in app.run().error[0].value
    app.file_uploader[0].set_value(("runs.csv", b"a,b\n", "text/csv"))
    assert "no study file" in words(settled(app))
    assert len(app.dataframe[0].value) == 24 * 4


def test_the_heading_says_how_k_bbbc_compares_and_the_papers_terms_are_explained():
    app = open_app("benchmarks", view="Results")
    rows, counts = app.dataframe[0].value, app.table[0].value
    assert "as well as in the paper, or better, on all 24 problems" in app.header[0].value
    for algorithm, (same, better, worse) in counts.iterrows():
        own = rows[(rows["Algorithm"] == algorithm) & rows["Paper's success"].notna()]
        gain, ratio = own["Success"] - own["Paper's success"], own["a_src"] / own["Paper's a_src"]
        is_worse, is_better = (gain < -0.05) | (ratio > 2), (gain > 0.05) | (ratio < 0.5)
        assert (worse, better) == (is_worse.sum(), (is_better & ~is_worse).sum())
        assert same + better + worse == len(own) and not (worse and "BBBC" in algorithm)
    assert all(f"**{term}**: " in words(app) for term in ("Success", "a_src", "a_obj", "Counted"))


@pytest.mark.parametrize(
    ("algorithms", "changes", "verdict"),
    [
        (["elitist", "mcs"], {}, "k-BBBC does as well as in the paper, or better, on all 2 "),
        (["elitist"], {"detected": 1.0}, "k-BBBC does worse than in the paper on 1 of 2 "),
        (["elitist"], {"detected": nan, "a_src": nan}, "or better, on this problem"),  # it failed
        (["mcs"], {"a_src": 9.0}, "Cuckoo search does worse"),
        (["find-optima"], {}, "no figures"),
    ],
)
def test_the_heading_follows_the_runs(algorithms, changes, verdict):
    runs = shipped_runs().query("problem in ['key4', 'himmelblau'] and algorithm in @algorithms")
    runs = runs.copy()
    for name, value in changes.items():
        runs.loc[runs["problem"] == "key4", name] = value
    assert verdict in paper_verdict(summarise(runs))


@pytest.mark.parametrize("optima_are_known", [True, False])
def test_an_own_study_has_its_own_title_and_no_empty_column_or_figure(optima_are_known):
    runs = read_study(SAVED)
    if not optima_are_known:
        runs[["detected", "a_src", "a_obj"]] = nan
    app = open_app("benchmarks", view="Results")
    app.file_uploader[0].set_value(("runs.csv", runs.to_csv(index=False).encode(), "text/csv"))
    table = settled(app).dataframe[0].value
    assert app.title[0].value == "Your study" and not app.toggle
    assert (table.notna() & (table != "")).any().all()
    assert ("a_src" in table) == ("**a_src**" in words(app)) == optima_are_known
    drawn = [c for c in app.get("bidi_component") if c.proto.component_name == "kbbbc_figure"]
    assert len(drawn) == 2 * optima_are_known
    button(app, "Run this row now").click()
    assert "nan" not in finish_tasks(settled(app), "repeat").table[-1].value.to_numpy()
    button(app, "Remove").click()
    assert settled(app).title[0].value == "The paper's experiments, run again"


def test_a_cec_problem_opens_in_explore_with_its_official_budget():
    app = open_app(problem="key4")
    app.selectbox(key="problem").set_value("cec5")
    assert "After 312 generations: 2 of 2 optima" in words(settled(app))
    assert "Peak ratio at 1e-4" in [metric.label for metric in app.metric]
    app.selectbox(key="problem").set_value("key4")
    assert "After 1,000 generations" in words(settled(app))


def test_the_shipped_results_are_whole_and_within_budget():
    runs = shipped_runs()
    assert (runs["error"] == "").all() and not runs.duplicated(KEY).any()
    cec = runs[runs["problem"].str.startswith("cec")]
    budgets = {trial.problem.name: trial.budget for trial in Plan.of("cec2013", seeds=1).trials()}
    assert (cec["evaluations"] <= cec["problem"].map(budgets)).all()
    assert peak_ratios(runs)["runs"].min() >= 10


def test_the_shipped_results_come_from_this_code():
    fresh = run_study(["f10", "cec4"], "elitist", 2, jobs=1).set_index(KEY)
    measures = ["detected", "evaluations", "peaks_1e-4"]
    assert fresh[measures].equals(shipped_runs().set_index(KEY).loc[fresh.index, measures])
