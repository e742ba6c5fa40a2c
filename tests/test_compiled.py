"""When a kernel is compiled, and its cache on disk."""

import importlib.util
import json
import os
import shutil
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import numba
import pytest

from benchmarks.harness import ROOT
from kbbbc_core import fallback
from kbbbc_core.algorithm import kernels_only

DOUBLING = """
from kbbbc_core.compiled import kernel
from kbbbc_core.fallback import with_fallback

@with_fallback(is_small=lambda n: n < 1000)
@kernel
def doubled(n):
    return 2 * n
"""
# A small package with the real one's machinery, whose sources a test can edit.
MODULES = {
    "__init__": "",
    "unrelated": "",
    "numbers/__init__": "",
    "numbers/scale": "SCALE = 10\n",
    "helper": """
from kbbbc_core.compiled import inlined
from kbbbc_core.numbers import scale

@inlined
def helped(x):
    return scale.SCALE * x + 1
""",
    "outer": """
from kbbbc_core.compiled import kernel
from kbbbc_core.helper import helped

@kernel
def outer(x):
    return helped(x)
""",
}
SCRIPT = """
import json, numba
from kbbbc_core.compiled import is_compiled
from kbbbc_core.outer import outer
assert numba.config.CACHE_DIR == __import__("os").getenv("NUMBA_CACHE_DIR", "")
print(json.dumps([is_compiled(outer), outer(2), bool(outer.get().stats.cache_hits)]))
"""


@pytest.fixture
def package(tmp_path):
    folder = tmp_path / "kbbbc_core"
    (folder / "numbers").mkdir(parents=True)
    for name, text in MODULES.items():
        (folder / f"{name}.py").write_text(text)
    for name in ("compiled.py", "interrupts.py", "kernel_cache.py", "lazy.py", "sources.py"):
        shutil.copy(ROOT / "kbbbc_core" / name, folder)
    return folder


def start(package, **env):
    kept = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    command = [sys.executable, "-B", "-c", SCRIPT]
    return subprocess.Popen(command, cwd=package.parent, env=kept | env, stdout=subprocess.PIPE)


def answer(process):
    """Whether the kernel was said to be compiled, its value, and whether it came from disk."""
    return json.loads(process.communicate(timeout=120)[0])


def edit(path, old, new):
    path.write_bytes(path.read_bytes().replace(old, new))


@pytest.mark.slow
def test_a_kernel_is_compiled_again_just_when_code_that_it_may_use_changes(package):
    assert answer(start(package)) == [False, 21, False]
    (package / "unrelated.py").write_text("X = 1\n")
    edit(package / "helper.py", b"\n", b"\r\n")
    assert answer(start(package)) == [True, 21, True]
    edit(package / "helper.py", b"+ 1", b"+ 2")
    assert answer(start(package)) == [False, 22, False]
    edit(package / "numbers/scale.py", b"10", b"20")
    assert [answer(process)[1] for process in (start(package), start(package))] == [42, 42]
    edit(package / "compiled.py", b'"nogil": True', b'"nogil": False')
    assert answer(start(package)) == [False, 42, False]
    assert len(list(package.rglob("*.nb[ic]"))) == 2


@pytest.mark.slow
def test_a_chosen_cache_folder_is_used_and_others_files_in_it_stay(package, tmp_path):
    foreign = tmp_path / "cache" / "other" / "outer.outer-5.py311.nbi"
    foreign.parent.mkdir(parents=True)
    foreign.touch()
    assert answer(start(package, NUMBA_CACHE_DIR=str(tmp_path / "cache"))) == [False, 21, False]
    assert foreign.exists() and len(list((tmp_path / "cache").rglob("*.nbi"))) == 2


@pytest.mark.slow
def test_with_no_writable_folder_a_kernel_still_runs(package):
    (package / "__pycache__").touch()  # a file in the folder's place stops even root
    blocked = str(package / "__pycache__" / "cache")
    assert answer(start(package, XDG_CACHE_HOME=blocked)) == [False, 21, False]


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Each call gives `doubled` as a new process would see it."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(fallback, "_spent_seconds", 0.0)
    if fallback._compiling_threads:  # another test's app is warming up
        monkeypatch.setattr(fallback, "_compiling_threads", [])
    (path := tmp_path / "doubling.py").write_text(DOUBLING)

    def load():
        spec = importlib.util.spec_from_file_location("doubling", path)
        module = importlib.util.module_from_spec(spec)
        monkeypatch.setitem(sys.modules, "doubling", module)
        spec.loader.exec_module(module)
        return module.doubled

    return load


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc", "*.crc", "*.nb*"])
def test_a_damaged_cache_is_made_again(load, tmp_path, pattern):
    def garbled(content):
        middle = len(content) // 2
        return (
            content[:middle] + bytes(b ^ 85 for b in content[middle:][:40]) + content[middle:][40:]
        )

    def comes_from_disk():
        kernel = load().__wrapped__
        assert kernel(2) == 4
        return bool(kernel.get().stats.cache_hits)

    assert not comes_from_disk()
    for damage in (lambda _: b"", lambda content: content[: len(content) // 2], garbled):
        for path in tmp_path.rglob(pattern):
            path.write_bytes(damage(path.read_bytes()))
        assert not comes_from_disk()
    assert comes_from_disk()


def test_a_small_call_takes_the_fallback_until_a_large_one_compiles_the_kernel(load):
    doubled = load()
    assert doubled(3) == 6 and not doubled.__wrapped__.get().signatures
    assert doubled(10**6) == 2 * 10**6 and doubled.__wrapped__.get().signatures
    later = load()
    assert later(3) == 6 and later.__wrapped__.get().stats.cache_hits


def test_repeated_small_calls_use_up_the_budget_and_compile_the_kernel(load, monkeypatch):
    def slowly(n):
        clock.append(clock[-1] + 0.4 * fallback._BUDGET_SECONDS)
        return "fallback"

    clock, kernel = [0.0], load().__wrapped__
    monkeypatch.setattr(time, "thread_time", lambda: clock[-1])
    doubled = fallback.with_fallback(slowly, is_small=lambda n: True)(kernel)
    assert [doubled(3) for _ in range(4)] == ["fallback"] * 3 + [6]


def test_a_fallback_can_leave_a_call_to_the_kernel(load):
    assert fallback.with_fallback(lambda n: None, is_small=bool)(load().__wrapped__)(3) == 6


def test_while_one_thread_compiles_the_others_keep_to_the_fallback(load, monkeypatch):
    doubled = load()
    monkeypatch.setattr(fallback, "_spent_seconds", 1e9)
    with kernels_only(), ThreadPoolExecutor(1) as other:
        assert other.submit(doubled, 3).result() == 6 and not doubled.__wrapped__.get().signatures
        monkeypatch.setattr(fallback, "_spent_seconds", 0.0)
        assert doubled(3) == 6 and doubled.__wrapped__.get().signatures
