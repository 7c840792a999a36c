"""What the commands in scripts/ decide before they install anything."""

import os
import runpy
import shutil
import subprocess
import sys

import pytest
from support.programs import PROJECT


@pytest.fixture
def clone(tmp_path):
    folder = tmp_path / "a clone"
    shutil.copytree(PROJECT / "scripts", folder / "scripts")
    shutil.copy(PROJECT / "pyproject.toml", folder)
    return folder


@pytest.fixture
def prepare(clone):
    return runpy.run_path(str(clone / "scripts" / "prepare.py"))


@pytest.mark.parametrize("script", ["run", "test", "benchmark"])
@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"PYTHON": "no-such-python"}, "needs Python 3.11 or later"),
        ({"PYTHON": sys.executable, "CC": "no-such-compiler"}, "a working C compiler"),
    ],
)
def test_a_missing_tool_is_named(clone, script, settings, cause):
    command, env = [clone / "scripts" / script], os.environ | settings
    done = subprocess.run(command, cwd="/", env=env, capture_output=True, text=True, check=False)
    assert (done.returncode, done.stdout) == (1, "")
    assert cause in done.stderr


def test_everything_that_is_missing_is_named_at_once(prepare, monkeypatch, tmp_path):
    monkeypatch.setenv("CC", "false")
    monkeypatch.setattr("importlib.util.find_spec", lambda name: None)
    monkeypatch.setattr("sysconfig.get_path", lambda name: tmp_path)
    with pytest.raises(SystemExit, match=r"(?s)venv module.*C headers.*C compiler"):
        prepare["check_prerequisites"]()


def test_only_a_change_in_the_sources_calls_for_a_build(clone, prepare):
    def digest_with(name, text):
        (clone / name).parent.mkdir(parents=True, exist_ok=True)
        (clone / name).write_text(text)
        return prepare["sources_digest"]()

    changes = [("src/a.py", "1"), ("src/a.py", "2"), ("csrc/b/c.h", ""), ("meson.build", "")]
    digests = [digest_with(*change) for change in changes]
    assert len(set(digests)) == len(changes)
    for name in ("tests/test_a.py", "docs/a.md", "src/__pycache__/a.pyc"):
        assert digest_with(name, "") == digests[-1]


def test_an_extra_brings_the_extras_that_it_names(prepare):
    names = {line.split(">")[0].split("[")[0] for line in prepare["requirements"]("benchmark")}
    assert {"meson-python", "numpy", "dask", "pytest", "pytest-benchmark"} <= names
    assert "rubberfit" not in names
