"""The cache of compiled kernels, and what happens when it fails."""

import resource
import subprocess
import sys
from contextlib import contextmanager
from textwrap import dedent

import numpy as np
import pytest

from hmrs._compiled import cache, kernel
from hmrs._compiled.sources import source_key


def thirds(count):
    values = np.empty(count)
    for k in range(count):
        values[k] = k / 3
    return values


def compiles(count=4):
    """Run the kernel as a new process would, and return whether it had to be compiled."""
    fresh = kernel(thirds)
    assert fresh(count).tolist() == thirds(count).tolist()
    return bool(fresh.stats.cache_misses)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "user_folder", lambda: tmp_path / "cache")
    monkeypatch.setattr(cache, "PREBUILT", tmp_path / "prebuilt")
    return tmp_path / "cache"


def test_code_is_kept_for_each_type_of_argument(folder):
    assert [compiles(count) for count in (4, 5, np.int32(4), np.int32(5))] == [True, False] * 2


def test_prebuilt_code_needs_no_cache_and_serves_only_its_own_compiler(folder, monkeypatch):
    compiles()
    folder.rename(cache.PREBUILT)
    assert not compiles()
    assert not folder.exists()
    monkeypatch.setattr("numba.__version__", "0.0")
    assert compiles()


@pytest.mark.parametrize(
    "damage",
    [
        lambda content: b"",
        lambda content: content[: len(content) // 2],
        lambda content: content[:2000] + bytes([content[2000] ^ 1]) + content[2001:],
    ],
    ids=["emptied", "cut short", "one bit"],
)
def test_a_damaged_file_is_compiled_again_and_mended(folder, damage):
    compiles()
    (file,) = folder.iterdir()
    file.write_bytes(damage(file.read_bytes()))
    assert [compiles(), compiles()] == [True, False]


@contextmanager
def full_disk():
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (512, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


def test_a_full_disk_is_named_once_and_gets_no_part_of_a_file(folder, caplog):
    with full_disk():
        outcomes = [compiles(), compiles()]
    assert outcomes == [True, True]
    assert not list(folder.iterdir())
    (note,) = caplog.messages
    assert str(folder) in note


def test_a_folder_that_cannot_be_made_is_named(folder, caplog):
    folder.write_text("A file is in the way.")
    assert compiles()
    assert str(folder) in caplog.text


@pytest.mark.parametrize(
    "line",
    ["from .b import f", "from pack.sub.b import f", "from . import (\n b)", "import pack.sub.b"],
)
def test_the_cache_key_follows_imported_files_wherever_they_lie(tmp_path, line):
    def key(limit, unrelated):
        package = tmp_path / f"{limit}{unrelated}" / "pack"
        for name in ("sub", "c"):
            (package / name).mkdir(parents=True)
        (package / "sub/a.py").write_text(line)
        (package / "sub/b.py").write_text("from ..c import LIMIT")
        (package / "c/__init__.py").write_text("from .limits import LIMIT")
        (package / "c/limits.py").write_text(f"LIMIT = {limit}")
        (package / "d.py").write_text(f"OTHER = {unrelated}")
        return source_key(package, "pack.sub.a")

    assert key(1, 1) == key(1, 2) != key(2, 1)


def test_the_prebuild_leaves_no_kernel_for_a_first_fit_to_compile():
    script = """
        from hmrs import AdaptiveHMRS, _prebuild, diagnose, simulate
        from hmrs._compiled.cache import KernelCache

        _prebuild.use_every_kernel()
        KernelCache.load_overload = lambda self, *_: exit(f"{self._name} is not prebuilt")
        for protocol in ("paper", "mixed", "hurdle", "censored", "missing", "batches", "size"):
            data = simulate(8, 2, 300, 0, protocol)
            diagnose(AdaptiveHMRS().fit(data.X, conditions=data.conditions), data.X)
    """
    result = subprocess.run([sys.executable, "-c", dedent(script)], capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
