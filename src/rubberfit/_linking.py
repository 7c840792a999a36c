"""Where the installed package keeps its C library, for building extensions against it."""

from __future__ import annotations

from .errors import RubberfitError


def get_include() -> str:
    """The folder that holds rubberfit.h and the Fortran module's source, rubberfit.f90."""
    from pathlib import Path

    return str(Path(_installed("include", "rubberfit.h")).parent)


def get_library() -> str:
    """The path of the static, position-independent C library. Link it before libm."""
    return _installed("lib", "librubberfit.a")


def _installed(folder: str, name: str) -> str:
    from importlib.resources import files

    path = files("rubberfit") / folder / name
    if not path.is_file():
        raise RubberfitError(
            f"{name} comes only with an installed rubberfit, and this one runs from its sources. "
            "Install it with pip, or build the C library with Meson."
        )
    return str(path)
