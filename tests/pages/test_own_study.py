import pytest

from kbbbc_core.files import to_csv
from kbbbc_core.studies import Comparison, Repeat, read_study
from pages.sections.benchmarks.study_source import shipped_runs
from tests.apps import open_app, settled
from tests.studies.test_comparison import LARGE, SMALL, study
from tests.studies.test_study import SAVED

pytestmark = pytest.mark.slow
NAME = "**<b>it's</b>** www.example.org"


def opened(runs, view):
    app = open_app("benchmarks", view=view)
    app.file_uploader[0].set_value(("runs.csv", to_csv(runs).encode(), "text/csv"))
    return settled(app)


def test_an_algorithm_that_the_server_lacks_is_shown_by_its_name_as_text():
    runs = read_study(SAVED).replace({"algorithm": {"mcs": NAME}})
    table = opened(runs.assign(found=[None, None, None, 0.5]), "Results").dataframe[0].value
    assert table["Algorithm"].tolist() == ["Elitist k-BBBC", f"“{NAME}”"]
    assert table["Found"].fillna(-1).tolist() == [-1, 0.5]
    assert f"scores 1.000, and ` {NAME} ` 1.000" in opened(runs, "CEC'2013").header[0].value


def test_the_comparison_follows_the_chosen_measure_and_control():
    runs = study({(p, a): v for p in ("key4", "=1") for a, v in (("mcs", LARGE), (NAME, SMALL))})
    app = opened(runs, "Comparison")
    assert app.selectbox(key="metric").value == "success"  # these runs do not record found
    app.selectbox(key="metric").set_value("a_src")
    table = settled(app).dataframe[0].value
    assert table.iloc[:, 1].tolist() == ["7.50e-01 (5e-01) +"] * 2 + ["2/0/0", "1.00"]
    assert table.index[1] == "'=1" and len(app.image) == 2
    app.selectbox(key="control").set_value(NAME)
    assert settled(app).code[0].value == Comparison(runs, "a_src", control=NAME).to_latex().strip()
    assert "needs the runs of two algorithms" in opened(runs[:5], "Comparison").error[0].value


def test_the_shipped_geometric_runs_are_those_that_their_command_makes():
    stored = shipped_runs().query("algorithm == 'geometric' and problem == 'cec4'").head(2)
    repeat = Repeat(stored)
    assert repeat.trials[0].own_settings.schedule == "0.9^i"
    outcomes = [trial.run() for trial in repeat.trials]
    assert [outcome.peaks[3] for outcome in outcomes] == stored["peaks_1e-4"].tolist()
    assert [outcome.evaluations for outcome in outcomes] == stored["evaluations"].tolist()
