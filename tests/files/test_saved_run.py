import io
import json
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from kbbbc_core import InputError, optimize
from kbbbc_core.cli import main
from kbbbc_core.files import SavedRun, command_line, population_table, python_lines, to_csv

# Written by the first release. It must open, and replay, in every later one.
VERSION_1 = (Path(__file__).parent / "run-v1.json").read_text()
junk = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=4),
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(st.sampled_from("xf"), inner),
    max_leaves=8,
)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_version_1_file_opens_whole_and_replays(encoding):
    saved = SavedRun.from_json(VERSION_1.encode(encoding))
    assert saved.to_json() == VERSION_1
    assert saved.matches(optimize(saved.problem(), **saved.settings))
    assert not saved.matches(optimize(saved.problem(), **saved.settings | {"seed": 8}))


def test_a_run_of_a_python_function_with_infinite_values_opens_but_cannot_replay():
    result = optimize(lambda x: np.inf if x[0] > 0 else x[0], [(-1, 1)], generations=1, seed=0)
    saved = SavedRun.from_json(SavedRun.of(result).to_json())
    assert saved.fun[-1] == np.inf
    assert saved.matches(result)
    with pytest.raises(InputError, match="Python function"):
        saved.problem()


def test_a_back_end_that_is_not_installed_does_not_stop_it_opening():
    saved = SavedRun.from_json(VERSION_1.replace('"kmeans"', '"sklearn-extra"'))
    assert saved.settings["clustering"] == "sklearn-extra"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "line 1, column 1"),
        (VERSION_1[:200], "JSON breaks"),
        (b"\x80\x04\x95", "cannot be read"),
        ("[" * 100_000, "cannot be read"),
        ("[]", "format is not"),
        (VERSION_1.replace('"version": 1', '"version": 4'), "version 4: update"),
        (VERSION_1.replace('"seed"', '"sown"'), "lacks 'seed'"),
        (" " * 20_000_001, "at most 20 MB"),
    ],
    ids=range(8),
)
def test_bad_files_name_their_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        SavedRun.from_json(text)


@given(st.data(), junk)
def test_any_damage_gives_a_run_or_an_input_error(data, value):
    content = json.loads(VERSION_1)
    part = content[data.draw(st.sampled_from(["problem", "settings", "results"]))]
    part[data.draw(st.sampled_from(sorted(part)))] = value
    try:
        assert SavedRun.from_json(json.dumps(content)).x.shape == (4, 2)
    except InputError as error:
        assert "\n" not in str(error)


def test_the_recipes_repeat_the_run(tmp_path, capsys):
    options = {"k": 5, "elitist": False, "bang_strength": 0.5, "generations": 30, "seed": 2}
    result, scope = optimize("bird", **options), {}
    exec(python_lines(result.problem, result.settings), scope)
    assert np.array_equal(scope["result"].x, result.x)
    _, *arguments = shlex.split(command_line(result.problem, result.settings))
    main([*arguments, "--save", str(tmp_path / "run.json")])
    assert SavedRun.from_json((tmp_path / "run.json").read_bytes()).matches(result)


def test_csv_keeps_every_digit_and_defuses_formulas():
    generation = optimize("himmelblau", seed=0, generations=2).replay(2)
    text = to_csv(population_table(generation, ["=cmd()", "y"]).assign(note="@SUM(A1)"))
    table = pd.read_csv(io.StringIO(text))
    assert list(table) == ["'=cmd()", "y", "f", "cluster", "elite", "note"]
    assert np.array_equal(table.iloc[:, :2], generation.points)
    assert (table["elite"].sum(), table["note"][0]) == (16, "'@SUM(A1)")


def test_only_a_run_with_restarts_needs_version_2():
    for options, version in (({"clustering": "pam"}, 1), ({"restarts": 3}, 2)):
        text = SavedRun.of(optimize("key4", k=4, seed=3, generations=30, **options)).to_json()
        saved = SavedRun.from_json(text)
        assert json.loads(text)["version"] == version
        assert options.items() <= saved.settings.items()
        assert saved.matches(optimize(saved.problem(), **saved.settings))
