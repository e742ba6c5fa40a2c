"""Printed commands in any shell, and output in any encoding."""

import io
import json
import os
import re
import shlex
import shutil
import subprocess
import sys

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from kbbbc_core.cli import kbbbc, main
from kbbbc_core.shell import shell_command, shell_words, unescaped
from kbbbc_core.studies.plan import Plan, settings_in

AWKWARD = st.sampled_from([*"$`%!\"'\\\n\r\t ^*()<>|&,;#@~{}[]=-“”‘θx1", "<U+0024>", "\\\\"])
WORDS = st.lists(st.lists(AWKWARD | st.characters(), max_size=8).map("".join), max_size=4)


@pytest.mark.parametrize(
    ("word", "spelling"),
    [
        ("--seed", "--seed"),
        ("./runs/a_1.csv", "./runs/a_1.csv"),
        ("x^2", '"x^2"'),
        ("x*x", '"x*x"'),
        ("elitist,mcs", '"elitist,mcs"'),
        ("-x.y", '"-x.y"'),
        ("min (x<0)|y & it's on -1:1", '"min (x<0)|y & it\'s on -1:1"'),
        (r"\cos(3\theta) + (θ != 0)", r'"\cos(3\theta) + (θ != 0)"'),
        ("$(x) & 5%", '"<U+0024>(x) & 5<U+0025>"'),
    ],
)
def test_a_word_is_spelled_as_plainly_as_all_shells_allow(word, spelling):
    assert shell_command(["kbbbc", word]) == f"kbbbc {spelling}"


@given(WORDS)
@example(['a" & echo "b', "%PATH%", "end\\", "”; echo “", "!!"])
def test_a_command_holds_nothing_that_cmd_or_powershell_would_act_on(words):
    command = shell_command(["kbbbc", *words])
    assert re.fullmatch(r'kbbbc( [\w./:=+-]+| "[^"]*")*', command, re.ASCII)
    assert command.isprintable() and not re.search(r'[$`%“”„]|!(?!=)|\\[\\"]', command)
    assert shell_words(command) == ["kbbbc", *words]


@pytest.mark.slow
@pytest.mark.parametrize("shell", [name for name in ("sh", "bash") if shutil.which(name)])
@given(words=WORDS)
def test_a_real_shell_hands_over_the_same_words(shell, words):
    command = shell_command(["printf", r"\000".join(["%s"] * (len(words) + 1)), "first", *words])
    script = command.replace("<U+0025>s", "%s", len(words) + 1).encode()
    printed = subprocess.run([shell], input=script, capture_output=True, check=True).stdout
    assert [unescaped(word) for word in printed.decode().split("\0")] == ["first", *words]


def test_the_command_reads_a_printed_name_back(tmp_path, capsys):
    path = tmp_path / "100% of $5!.csv"
    path.write_text("x,f\n" + "".join(f"{x},1\n" for x in range(9)))
    main(shlex.split(shell_command(["analyze", str(path), "--json"])))
    assert json.loads(capsys.readouterr().out)["rows"] == 9


def test_a_study_goes_on_from_a_command_in_single_quotes():
    plan = Plan.of(["key4", "min x^2 on -1:1"], "elitist,mcs", 2)
    assert "'" not in plan.command
    plan.check_continues(
        "kbbbc study key4 'min x^2 on -1:1' --algorithms elitist,mcs --seeds 1 "
        "--generations 1000 --mcs-stop time"
    )
    assert settings_in("kbbbc study it's --algorithms mcs")["--algorithms"] == "mcs"


def test_on_windows_a_formula_is_no_file_pattern(tmp_path, monkeypatch, capsys):
    (tmp_path / "x+x").touch()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("click.core.os", type("Windows", (), vars(os) | {"name": "nt"}))
    monkeypatch.setattr(sys, "argv", ["kbbbc", "find", "x*x", "--bounds=-1:1", "--json"])
    main()
    assert json.loads(capsys.readouterr().out)["problem"] == "min x*x on -1:1"


@pytest.mark.slow
@pytest.mark.parametrize("encoding", ["cp1252", "cp437", "cp932", "ascii"])
def test_output_in_a_code_page_loses_no_name(encoding, tmp_path, monkeypatch):
    def printed(*arguments):
        stream = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
        monkeypatch.setattr(sys, "stdout", stream)
        monkeypatch.setattr(sys, "stderr", stream)
        main(arguments)
        # Click takes ASCII for a mistake, and writes UTF-8.
        return stream.buffer.getvalue().decode(encoding.replace("ascii", "utf-8"))

    def spelled(name):
        return name.encode(encoding, "backslashreplace").decode(encoding)

    path = tmp_path / "θ.csv"
    path.write_text("θ,é,损失\n" + "".join(f"{x},{x},1\n" for x in range(9)), "utf-8")
    lines = printed("analyze", str(path), "--value", "损失").splitlines()
    top = next(number for number, line in enumerate(lines) if line.startswith("#"))
    assert lines[top].split() == ["#", *map(spelled, ["θ", "é", "损失"])]
    if encoding != "cp932":  # whose wide characters take two columns
        assert len(lines[top]) == len(lines[top + 2])
    small = ["--algorithms=elitist", "--seeds=1", "--generations=2", "--jobs=1"]
    assert "run is in" in printed("study", "key4", *small, "--out", str(tmp_path / "损ő.csv"))
    assert all("Usage" in printed(name, "--help") for name in kbbbc.list_commands(None))
