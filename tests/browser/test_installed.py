"""The installed command, away from the source. CI names it in KBBBC_INSTALLED."""

import json
import os
import subprocess

import pytest
from playwright.sync_api import expect

from benchmarks.harness import serve, wait_for_picture

COMMAND = os.getenv("KBBBC_INSTALLED")
pytestmark = pytest.mark.skipif(not COMMAND, reason="set KBBBC_INSTALLED to an installed kbbbc")


def test_it_serves_the_themed_app_from_any_folder(visit, tmp_path):
    (tmp_path / "pages.py").write_text("raise SystemExit('a file of the user was imported')")
    with serve([COMMAND, "app", "--no-browser", "--port"], tmp_path) as server:
        page = visit(server.url)
        wait_for_picture(page, 1)
        expect(page.locator(".kb-play")).to_have_css("background-color", "rgb(27, 102, 201)")


def test_it_runs_from_any_folder(tmp_path):
    printed = subprocess.check_output([COMMAND, "run", "f2", "--json"], cwd=tmp_path)
    assert len(json.loads(printed)["optima"]) == 4
