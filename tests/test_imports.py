"""Imports point one way, and `import rubberfit` stays light."""

import ast
import graphlib
import importlib.util
import subprocess
import sys
from pathlib import Path

import rubberfit as rf

PACKAGE = Path(rf.__file__).parent
#: A part imports only from itself and from the rows above its own.
LAYERS = [
    ["errors", "_core"],
    ["_inputs", "_files", "_json", "_linking"],
    ["modes"],
    ["measures"],
    ["curves"],
    ["models", "datasets"],
    ["fitting"],
    ["stages", "export"],
    ["comparison"],
    ["report"],
    ["plots", "cli"],
    ["__main__"],
]
LEVELS = {part: level for level, parts in enumerate(LAYERS) for part in parts}
#: Thin methods that hand over to a later layer when they are called.
CONVENIENCES = {("rubberfit.models.material", "export")}
MODULES = {
    ".".join(("rubberfit", *path.relative_to(PACKAGE).with_suffix("").parts)): path
    for path in PACKAGE.rglob("*.py")
}


def imports(module, node=None, on_load=True):
    """(imported module, whether that happens on load) for each import from the package."""
    node = node or ast.parse(MODULES[module].read_text(encoding="utf-8"))
    if isinstance(node, ast.ImportFrom) and node.level:
        name = "." * node.level + (node.module or "")
        base = importlib.util.resolve_name(name, module.rpartition(".")[0])
        for alias in node.names:
            inner = f"{base}.{alias.name}"
            yield inner if {inner, f"{inner}.__init__"} & MODULES.keys() else base, on_load
    is_for_types = isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"
    is_deferred = is_for_types or isinstance(node, ast.FunctionDef)
    for child in ast.iter_child_nodes(node):
        yield from imports(module, child, on_load and not is_deferred)


def part_of(module):
    return [*module.split("."), "__init__"][1]


def test_imports_point_one_way():
    backward = {
        (module, part)
        for module in MODULES.keys() - {"rubberfit.__init__"}
        for imported, on_load in imports(module)
        if (part := part_of(imported)) not in (part_of(module), "__init__")
        and LEVELS[part] >= LEVELS[part_of(module)]
        and (on_load or (module, part) not in CONVENIENCES)
    }
    assert backward == set()


def test_no_modules_import_each_other_on_load():
    graph = {module: {name for name, on_load in imports(module) if on_load} for module in MODULES}
    assert set(graphlib.TopologicalSorter(graph).static_order()) >= MODULES.keys()


def test_importing_loads_only_numpy_and_the_extensions():
    code = (
        "import sys, numpy; before = set(sys.modules); import rubberfit; "
        "print(*set(sys.modules) - before)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    packages = {name.partition(".")[0] for name in loaded} - sys.stdlib_module_names
    # Cython's extensions share their helpers through modules of their own.
    assert {name for name in packages if "cython" not in name} - {"numpy"} == {"rubberfit"}
