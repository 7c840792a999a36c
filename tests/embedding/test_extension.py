"""A user's own Cython module, built against the installed Python package."""

import sys
import sysconfig
from pathlib import Path

import pytest
from support.manual import blocks_of
from support.programs import PROJECT, require, run

import rubberfit as rf

needs_installing = pytest.mark.skipif(
    (Path(rf.__file__).parent / "meson.build").exists(),
    reason="needs rubberfit installed, not run from its sources",
)


@needs_installing
def test_the_manuals_extension(tmp_path):
    pytest.importorskip("Cython")
    require("cc")
    (tmp_path / "shear.pyx").write_text(blocks_of("docs/embedding.md", "cython")[0])
    run([sys.executable, "-m", "cython", "-3", "shear.pyx"], cwd=tmp_path)
    includes = ["-I", sysconfig.get_path("include"), "-I", rf.get_include()]
    link = [rf.get_library(), "-lm", "-o", "shear.so"]
    run(["cc", "-shared", "-fPIC", *includes, "shear.c", *link], cwd=tmp_path)
    script = "import shear; print(shear.neo_hookean_energy(3, 2))"
    assert float(run([sys.executable, "-c", script], cwd=tmp_path)) == pytest.approx(6, rel=1e-14)


@needs_installing
def test_the_package_holds_the_header_and_the_fortran_module():
    for source in ("include/rubberfit.h", "fortran/rubberfit.f90"):
        installed = Path(rf.get_include()) / Path(source).name
        assert installed.read_text() == (PROJECT / "csrc" / source).read_text()


def test_a_package_without_the_library_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr("importlib.resources.files", lambda package: tmp_path)
    for locate in (rf.get_include, rf.get_library):
        with pytest.raises(rf.RubberfitError, match="Install it with pip"):
            locate()
