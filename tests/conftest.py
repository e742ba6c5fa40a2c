import gc
import shutil
import subprocess
import sys

import pytest
from hypothesis import HealthCheck, settings

from tests.visitors import disconnect_everyone

# No deadline: a test's first example may compile a kernel.
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=60,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")

MAIN = sys.modules["__main__"]
# A test that uses one of these fixtures, even through another, is slow without saying so.
SLOW_FIXTURES = {"browser", "server"}
LONGEST = {"test_walk", "test_long_run", "test_routes", "test_notebook"}  # in tests/browser


@pytest.hookimpl(tryfirst=True)  # before -m selects
def pytest_collection_modifyitems(items):
    for item in items:
        if item.path.parent.name == "browser" or SLOW_FIXTURES & set(item.fixturenames):
            item.add_marker(pytest.mark.slow)
    # An idle worker takes tests from the end of another's list. So the long ones go first, or one
    # worker would end on them while the other has nothing to do.
    items.sort(key=lambda item: _turn(item.path))


def _turn(path):
    if path.parent.name != "browser":
        return 2
    return 0 if path.stem in LONGEST else 1


def pytest_collection_finish():
    """Spares the garbage collector the imported modules and the tests, which stay to the end."""
    gc.freeze()


@pytest.fixture(scope="session", autouse=True)
def clone_is_left_as_it_was(pytestconfig):
    """Fails the run if git lists a file after the tests that it did not list before them."""

    def listed():
        if not (shutil.which("git") and (pytestconfig.rootpath / ".git").exists()):
            return set()
        command = ["git", "--no-optional-locks", "status", "--porcelain", "--untracked-files=all"]
        lines = subprocess.check_output(command, cwd=pytestconfig.rootpath, text=True)
        return set(lines.splitlines())

    before = listed()
    yield
    left = sorted(listed() - before)
    assert not left, f"the tests changed the clone, and should write to tmp_path: {left}"


@pytest.fixture(autouse=True)
def main_module_is_pytests():
    """AppTest leaves its script as `__main__`, which a spawned process would then try to run."""
    sys.modules["__main__"] = MAIN


@pytest.fixture(autouse=True)
def visitors_leave():
    """Stops the work that a test's pages have started, which would otherwise slow the next test."""
    yield
    disconnect_everyone()
