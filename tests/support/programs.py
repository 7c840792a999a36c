"""Building and running programs against the C library."""

import re
import shutil
import subprocess

import pytest

from .manual import PROJECT

HEADER = PROJECT / "csrc" / "include" / "rubberfit.h"


def require(*tools):
    missing = [tool for tool in tools if not shutil.which(tool)]
    if missing:
        pytest.skip(f"needs {' and '.join(missing)} on the path")


def run(command, cwd=None, env=None):
    """The output of a command, or of a shell script given as text, which must succeed."""
    arguments = ["sh", "-ec", command] if isinstance(command, str) else list(map(str, command))
    done = subprocess.run(arguments, cwd=cwd, env=env, capture_output=True, text=True, check=False)
    assert done.returncode == 0, f"{command}\n{done.stdout}\n{done.stderr}"
    return done.stdout


def without_comments(c_source):
    return re.sub(r"/\*.*?\*/", "", c_source, flags=re.DOTALL)


def header_functions():
    return set(re.findall(r"^RF_API [^(]*?(\w+)\(", HEADER.read_text(), re.MULTILINE))


def header_constants():
    return set(re.findall(r"\bRF_\w+", without_comments(HEADER.read_text()))) - {"RF_API"}
