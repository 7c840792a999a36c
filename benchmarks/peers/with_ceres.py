"""Ceres TinySolver, compiled for this machine when it is first needed."""

import ctypes
import functools
import os
import shlex
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pytest

from .registry import solver

FLAGS = ["-std=c++17", "-O3", "-march=native", "-DNDEBUG", "-shared", "-fPIC"]
EIGEN = ["/usr/include/eigen3", "/usr/local/include/eigen3", "/opt/homebrew/include/eigen3"]


@functools.cache
def _compiled():
    source, compiler = Path(__file__).with_name("tiny_solver.cpp"), os.environ.get("CXX", "c++")
    with tempfile.TemporaryDirectory() as folder:
        library = Path(folder, "tiny_solver.so")
        includes = [f"-I{path}" for path in EIGEN]
        try:
            command = [*shlex.split(compiler), *FLAGS, *includes, source, "-o", library]
            subprocess.run(command, check=True, capture_output=True, text=True)
        except (OSError, subprocess.CalledProcessError) as error:
            cause = getattr(error, "stderr", str(error))[:300]
            pytest.skip(f"needs a C++ compiler and Ceres's headers (libceres-dev): {cause}")
        function = ctypes.CDLL(str(library)).fit_gent_gent
    table = np.ctypeslib.ndpointer(np.float64, flags="C")
    function.argtypes = [ctypes.c_size_t, table, ctypes.c_bool, table, table, table]
    function.restype = None
    return function


def fit_batch(stretch, stress, start):
    """Parameters and sums of squares for stresses of shape (n, 24). The loop is in C++."""
    assert stress.shape[1:] == (24,)
    assert stretch.shape in (stress.shape, (24,))
    parameters, rss = np.full((len(stress), 3), start, dtype=float), np.empty(len(stress))
    _compiled()(len(stress), stretch, stretch.ndim == 1, stress, parameters, rss)
    return parameters, rss


@solver("Ceres TinySolver, through ctypes", "gent-gent")
def gent_gent(stretch, stress, start):
    return fit_batch(stretch, stress[None], start)[0][0]
