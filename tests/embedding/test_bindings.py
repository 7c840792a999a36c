"""The Fortran module and the Cython declarations say what the header says."""

import math
import re

import pytest
from support.programs import (
    HEADER,
    PROJECT,
    header_constants,
    header_functions,
    require,
    run,
    without_comments,
)

MODULE = PROJECT / "csrc" / "fortran" / "rubberfit.f90"
# Wrapped to take Fortran strings. calls.f90 runs them.
WRAPPED = {"rf_status_message", "rf_isa_name", "rf_model_name"}
WRAPPED |= {"rf_model_from_name", "rf_parameter_index"}
ALIASES = {"rf_status": "int", "rf_isa": "int", "rf_basis": "pointer"}
ALIASES |= dict.fromkeys(["size_t", "ptrdiff_t"], "long")


def declared(declaration):
    """(type, name, length) for each variable of a C declaration. All pointers are alike."""
    declaration = re.sub(r"\bconst\b|signed", "", declaration).strip()
    base, variables = re.fullmatch(r"(\w+)(.*)", declaration, re.DOTALL).groups()
    return [
        (
            "pointer" if "*" in variable else ALIASES.get(base, base),
            re.search(r"\w+", variable)[0],
            math.prod(map(int, re.findall(r"\[(\d+)\]", variable))),
        )
        for variable in variables.split(",")
    ]


def structs(source):
    return {
        name: [field for line in body.split(";")[:-1] for field in declared(line)]
        for body, name in re.findall(r"typedef struct (?:\w+ )?\{([^{}]*)\} (rf_\w+);", source)
    }


def functions(source):
    return {
        declared(head)[0]: [declared(a)[0] for a in arguments.split(",") if a not in ("", "void")]
        for head, arguments in re.findall(r"(\w+ \*?rf_\w+) ?\(([^()]*)\);", source)
    }


@pytest.fixture(scope="module")
def declarations(tmp_path_factory):
    """The header, and the C declarations that gfortran derives from the module."""
    require("cc", "gfortran")
    derived = run(
        ["gfortran", "-fsyntax-only", "-fc-prototypes", MODULE], cwd=tmp_path_factory.mktemp("f")
    )
    return run(["cc", "-E", "-P", HEADER]), without_comments(derived)


def test_fortran_types(declarations):
    c, fortran = map(structs, declarations)
    assert c["rf_term"][2] == ("int", "shape", 4)
    assert fortran == c


def test_fortran_functions(declarations):
    c, fortran = map(functions, declarations)
    assert {name for _, name, _ in c} == header_functions()
    del fortran["int", "rf_basis", 1]
    assert fortran == {head: arguments for head, arguments in c.items() if head[1] not in WRAPPED}


def test_fortran_constants(tmp_path):
    require("cc", "gfortran")
    names = sorted(header_constants())
    prints = "".join(f'printf("%.17g\\n", (double){name});' for name in names)
    (tmp_path / "c.c").write_text(f"#include <stdio.h>\nint main(void) {{ {prints} }}\n")
    prints = "".join(f"print *, dble({name})\n" for name in names)
    (tmp_path / "f.f90").write_text(f"use rubberfit, only: {', '.join(names)}\n{prints}end\n")
    run(["cc", "-include", HEADER, "c.c", "-o", "c"], cwd=tmp_path)
    # The wrappers are left out, so that this needs no library.
    declarations_only = MODULE.read_text().split("contains")[0]
    (tmp_path / "m.f90").write_text(re.sub(r" private ::.*", "", declarations_only) + "end module")
    run(["gfortran", "-ffree-line-length-none", "m.f90", "f.f90", "-o", "f"], cwd=tmp_path)
    c, fortran = (map(float, run([tmp_path / program]).split()) for program in "cf")
    assert dict(zip(names, fortran, strict=True)) == dict(zip(names, c, strict=True))


def test_cython_declares_every_name():
    require("cc")
    words = set(re.findall(r"\w+", (PROJECT / "src/rubberfit/_core/rubberfit.pxd").read_text()))
    types = structs(run(["cc", "-E", "-P", HEADER]))
    fields = {name for fields in types.values() for _, name, _ in fields}
    assert (header_functions() | header_constants() | set(types) | fields) - words == set()
