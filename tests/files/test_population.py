import io
import json
import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kbbbc_core import InputError, optimize
from kbbbc_core.analysis import analyze_population
from kbbbc_core.cli import main
from kbbbc_core.files import population_table, read_table, to_csv

FRAME = pd.DataFrame(
    {"Länge": [0.5, -1.25, 3.0, 1e-7], "y": [2.5, 1000.125, -4, 7], "f": [1.5, 2, 3, 4]}
)
CLEAN = FRAME.to_csv(index=False)


def workbook(**options):
    content = io.BytesIO()
    FRAME.to_excel(content, **options)
    return content.getvalue()


def read(content, *columns, **options):
    content = content.encode() if isinstance(content, str) else content
    return read_table(content, **options).population(*columns)


SAVED = {
    "clean": CLEAN,
    "no header": FRAME.to_csv(index=False, header=False),
    "index": FRAME.to_csv(),
    "index, no header": FRAME.to_csv(header=False),
    "numbered columns": pd.DataFrame(FRAME.values).to_csv(),
    "numbered columns, no index": pd.DataFrame(FRAME.values).to_csv(index=False),
    "value first": FRAME[["f", "Länge", "y"]].to_csv(index=False),
    "tabs": FRAME.to_csv(index=False, sep="\t"),
    "comma and space": CLEAN.replace(",", ", "),
    "printed": FRAME.to_string(),
    "savetxt": "# a b fitness\n"
    + "\n".join(" ".join(f"{v:.18e}" for v in r) for r in FRAME.values),
    "decimal commas": FRAME.to_csv(index=False, sep=";", decimal=","),
    "spaces and decimal commas": FRAME.to_csv(index=False, sep=" ", decimal=","),
    "quoted decimal commas": FRAME.to_csv(index=False, decimal=","),
    "stated separator": "sep=;\n" + FRAME.to_csv(index=False, sep=";"),
    "title and empty rows": "Run 3, final population\n\n" + CLEAN.replace("\n", "\r\n,,\r\n"),
    "title, no header": "Results\n" + FRAME.to_csv(index=False, header=False),
    "text column": FRAME.assign(note="ok").to_csv(index=False),
    "xlsx": workbook(),
    "xlsx, offset": workbook(index=False, startrow=2, startcol=2),
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")},
}


@pytest.mark.parametrize("name", SAVED)
def test_files_as_people_save_them(name):
    population = read(SAVED[name])
    assert np.array_equal(np.column_stack([population.x, population.values]), FRAME.values)


def test_what_is_left_out_is_said_and_columns_can_be_chosen():
    notes = " ".join(read("Title\nid,x,y,f\n1,0.5,1,nan\n# pause\n2,0.6,2,3\n").notes)
    for words in ("above the table were skipped: 1", "Comment rows", "'id'", "first row 3"):
        assert words in notes
    assert read(CLEAN, "y", ["3"]).x[:, 0].tolist() == FRAME["f"].tolist()
    assert read(SAVED["cp1252"]).variables == ["Länge", "y"]
    assert read("x\tf\n1,234\t2\n", decimal=",").x[0, 0] == 1.234


def test_the_apps_own_population_export_reads_back():
    generation = optimize("himmelblau", seed=0, generations=2).replay(2)
    table = population_table(generation, ["x1", "x2"]).assign(generation=2)
    assert np.array_equal(read(to_csv(table)).x, generation.points)


def zip_bomb():
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", bytes(21_000_000))
    return content.getvalue()


BAD = [
    ("x,f\n1,2\n3,oops\n5,6\n", "row 3, column 'f': 'oops' is not a number"),
    ("x,y,f\n1,,2\n3,4,5\n5,6,7\n", "row 2, column 'y': it is empty"),
    ("x,f\n1,oops\n3,4\n5,6\n", "row 2"),
    ("1.5,oops\n3,4\n5,6\n", "row 1"),
    ("x,f\n1,2\n3,4\nTotal,6\n", "row 4, column 'x'"),
    ("x,f\n1,2\n3,4,5\n6,7\n", "row 3 has 3 cells"),
    ("x,f\ninf,2\n3,4\n", "row 2, column 'x'"),
    ("x;f\n1,5;2.5\n", "decimal point.*decimal comma"),
    ("x\tf\n1,234\t2\n", "row 2.*decimals or thousands"),
    ("x,f,value\n1,2,3\n", "both 'f' and 'value'"),
    ("x\n1\n2\n", "no row with two numbers"),
    ("", "no row"),
    (b"\x89PNG\x00\x00" + bytes(range(1, 99)), "not a table"),
    (b"PK\x03\x04junk", "damaged"),
    (zip_bomb(), "unpack to at most 20 MB"),
    ("1,2\n" * 200_100, "at most 200,000 rows"),
    (" " * 20_000_001, "at most 20 MB"),
]


@pytest.mark.parametrize(("content", "cause"), BAD, ids=[cause for _, cause in BAD])
def test_bad_files_name_the_row_or_column(content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


@settings(max_examples=600)
@given(st.lists(st.sampled_from([*'01.,;\t \n\n"-#ef', "1.5", "nan"])).map("".join) | st.binary())
def test_any_file_gives_a_population_or_an_input_error(content):
    try:
        population = read(content)
    except InputError as error:
        assert len(str(error).splitlines()) == 1
    else:
        assert np.isfinite(population.x).all()
        assert len(population.x) == len(population.values) > 0


@settings(max_examples=25)
@given(st.integers(2, 20), st.sampled_from([2, 8, 200]), st.sampled_from([0, 1e-4, 0.02]))
def test_the_count_is_estimated_and_each_crowds_best_is_kept(count, size, spread):
    rng = np.random.default_rng(count)
    sites = rng.permutation(np.indices((5, 5)).reshape(2, -1).T)[:count]
    x = np.repeat(sites, size, axis=0) + spread * rng.normal(size=(count * size, 2))
    values = rng.random(len(x))
    found = analyze_population(x, values)
    assert found.fun.tolist() == sorted(values.reshape(count, size).min(axis=1))


def test_a_shapeless_cloud_is_called_a_guess():
    x = np.random.default_rng(0).random((300, 2))
    assert "a guess" in analyze_population(x, x[:, 0]).notes[0]
    assert analyze_population(np.ones((5, 2)), np.ones(5)).count == 1


def test_the_command_agrees_with_the_run_and_keeps_names_as_text(tmp_path, capsys):
    result = optimize("key24", k=24, seed=5)
    rows = pd.DataFrame({"[red]\x1b[2J": result.centres[:, 0], "f": result.problem(result.centres)})
    rows.to_csv(file := tmp_path / "centres.csv", index=False)
    for options in (["--m", "24"], []):
        main(["analyze", str(file), "--json", *options])
        assert json.loads(capsys.readouterr().out)["quantified"] == result.accuracy.detected
    main(["analyze", str(file)])
    assert r"[red]\x1b[2J" in capsys.readouterr().out
