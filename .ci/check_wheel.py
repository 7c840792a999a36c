"""Checks that a wheel holds the package's files and no others.

python check_wheel.py WHEEL CLEAN_CLONE
"""

import sys
import sysconfig
from pathlib import Path
from zipfile import ZipFile

FOR_EMBEDDING = {"include/rubberfit.h", "include/rubberfit.f90", "lib/librubberfit.a"}


def expected(package: Path) -> set[str]:
    names = {
        path.relative_to(package).as_posix().replace(".pyx", sysconfig.get_config_var("EXT_SUFFIX"))
        for path in package.rglob("*")
        if path.is_file() and path.name != "meson.build" and path.suffix != ".pxi"
    }
    stubs = {f"_core/{path.stem}.pyi" for path in package.glob("_core/*.pyx")}
    return {f"rubberfit/{name}" for name in names | stubs | FOR_EMBEDDING | {"py.typed"}}


def main(wheel: Path, clone: Path) -> None:
    with ZipFile(wheel) as archive:
        names = {name for name in archive.namelist() if not name.endswith("/")}
    found = {name for name in names if ".dist-info/" not in name}
    wanted = expected(clone / "src" / "rubberfit")
    if found != wanted:
        sys.exit(f"Missing: {sorted(wanted - found)}\nUnwanted: {sorted(found - wanted)}")
    print(f"{wheel.name} holds the {len(found)} files that it should.")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
