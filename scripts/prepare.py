"""Installs this clone in a virtual environment, unless that is up to date.

python prepare.py ENVIRONMENT EXTRA
"""

import fcntl
import hashlib
import importlib.util
import os
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import tomllib
from pathlib import Path

PROJECT = Path(__file__).resolve().parents[1]
SOURCES = ("pyproject.toml", "meson.build", "meson.options", "csrc/**/*", "src/**/*")
BASE_PYTHON = Path(sys.executable).resolve()
VERSION = sysconfig.get_python_version()

# These would send pip's files somewhere other than the environment.
PIP_SETTINGS = {"PIP_USER": "0", "PIP_TARGET": "", "PIP_PREFIX": "", "PIP_ROOT": ""}


def sources_digest() -> str:
    digest = hashlib.sha256()
    for path in sorted(path for pattern in SOURCES for path in PROJECT.glob(pattern)):
        name = path.relative_to(PROJECT)
        if path.is_file() and "__pycache__" not in name.parts:
            digest.update(os.fsencode(name) + hashlib.sha256(path.read_bytes()).digest())
    return digest.hexdigest()


def compiles_a_program() -> bool:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "empty.c").write_text("#include <math.h>\nint main(void) { return 0; }\n")
        for compiler in [os.environ["CC"]] if os.environ.get("CC") else ["cc", "gcc", "clang"]:
            command = [*shlex.split(compiler), "empty.c"]
            if shutil.which(command[0]):
                return subprocess.run(command, cwd=folder, check=False).returncode == 0
    return False


def check_prerequisites() -> None:
    missing = []
    if not all(map(importlib.util.find_spec, ["venv", "ensurepip"])):
        missing.append(f"Python's venv module (on Debian: apt install python{VERSION}-venv)")
    if not Path(sysconfig.get_path("include"), "Python.h").is_file():
        missing.append(f"Python's C headers (on Debian: apt install python{VERSION}-dev)")
    if not compiles_a_program():
        missing.append(
            "a working C compiler, as cc, gcc, clang or $CC (on Debian: apt install gcc libc6-dev)"
        )
    if missing:
        sys.exit("\n  - ".join([f"To build rubberfit for {BASE_PYTHON}, install:", *missing]))


def run_quietly(task: str, command: list[str | Path], environment: Path) -> None:
    """Says what is being done, and shows the command's own output only if it fails."""
    print(f"{task} ...", flush=True)
    path = os.pathsep.join([str(environment / "bin"), *os.get_exec_path()])
    done = subprocess.run(
        command,
        cwd=PROJECT,
        env=os.environ | PIP_SETTINGS | {"PATH": path},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
        check=False,
    )
    if done.returncode:
        sys.exit(f"{done.stdout}\n{task} failed, as shown above. The next run will try again.")


def is_marked(stamp: Path, text: str) -> bool:
    return stamp.is_file() and stamp.read_text() == text


def create(environment: Path) -> None:
    # Neither a virtual environment nor a Meson build survives a change in any of these.
    origin = ascii([environment, BASE_PYTHON, sys.version, *map(os.environ.get, ["CC", "CFLAGS"])])
    stamp = environment / "origin"
    if not is_marked(stamp, origin):
        check_prerequisites()
        command = [BASE_PYTHON, "-I", "-m", "venv", "--clear", environment]
        run_quietly(f"Creating {environment}", command, environment)
        stamp.write_text(origin)


def requirements(extra: str) -> list[str]:
    """What it takes to build the package, to run it and to use one of its extras."""
    settings = tomllib.loads((PROJECT / "pyproject.toml").read_text(encoding="utf-8"))
    project = settings["project"]

    def expand(name: str) -> list[str]:
        found = []
        for line in project["optional-dependencies"][name] if name else []:
            found += expand(line[:-1].split("[")[1]) if line.startswith("rubberfit[") else [line]
        return found

    return [
        *settings["build-system"]["requires"],
        "ninja",
        *project["dependencies"],
        *expand(extra),
    ]


def install(environment: Path, extra: str) -> None:
    def pip_install(task: str, stamp: Path, state: str, arguments: list[str]) -> None:
        if not is_marked(stamp, state):
            stamp.unlink(missing_ok=True)
            pip = [environment / "bin" / "python", "-m", "pip", "--disable-pip-version-check"]
            run_quietly(task, [*pip, "install", *arguments], environment)
            stamp.write_text(state)

    needed = requirements(extra)
    stamp = environment / f"requirements-{extra or 'base'}"
    pip_install("Installing the dependencies", stamp, "\n".join(needed), needed)

    # The build folder is kept, so that only what has changed is compiled again.
    folder = f"--config-settings=build-dir={environment / 'meson'}"
    options = ["--no-build-isolation", "--no-deps", "--force-reinstall", folder]
    pip_install("Building rubberfit", environment / "sources", sources_digest(), [*options, "."])


def main(environment: Path, extra: str) -> None:
    environment.parent.mkdir(exist_ok=True)
    with environment.with_suffix(".lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        create(environment)
        install(environment, extra)


if __name__ == "__main__":
    try:
        main(Path(sys.argv[1]), sys.argv[2])
    except OSError as error:
        sys.exit(f"Cannot set up {sys.argv[1]}: {error}")
    except KeyboardInterrupt:
        sys.exit(130)
