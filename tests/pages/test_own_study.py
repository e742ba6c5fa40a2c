import pytest

from kbbbc_core.files import to_csv
from kbbbc_core.studies import read_study
from tests.apps import open_app, settled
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
    assert f"` {NAME} ` scores 1.000" in opened(runs, "CEC'2013").header[0].value
