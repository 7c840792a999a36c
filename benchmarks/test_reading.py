"""Reading a machine's export: growth with the number of rows, beside NumPy's plain reader."""

import functools
import tracemalloc

import numpy as np
import pytest

import rubberfit as rf

ROWS = [10_000, 100_000, 1_000_000]
FORMS = {"plain": ("%.5f", ",", "."), "quoted-decimal-comma": ('"%.5f"', ";", ",")}


@pytest.fixture(scope="module")
def export(tmp_path_factory):
    """Writes a synthetic Gent-Gent test with noise, once for each size and form."""
    folder = tmp_path_factory.mktemp("exports")

    def write(rows, form="plain"):
        path = folder / f"{rows}-{form}.csv"
        if not path.exists():
            stretch = np.linspace(1, 7, rows)
            stress = rf.Material("gent-gent", C1=0.24, C2=0.19, Jm=78).stress(stretch)
            force = 12 * stress + np.random.default_rng(0).normal(0, 0.01, rows)
            cell, separator, decimal = FORMS[form]
            line = separator.join([cell] * 3) + "\n"
            points = zip(np.arange(rows) / 1e3, 25 * (stretch - 1), force, strict=True)
            header = "Time,Displacement,Force\n(s),(mm),(N)\n".replace(",", separator)
            path.write_text(header + "".join(line % p for p in points).replace(".", decimal))
        return path

    return write


def read(path):
    return rf.read(path, area=12, length=25)


def read_and_study(path):
    return rf.study(read(path))


@functools.cache
def peak_bytes(function, path):
    tracemalloc.start()
    try:
        function(path)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def measure(benchmark, function, path, rows):
    """Times `function`, and records its cost a row, which is level if the growth is linear."""
    result = benchmark.pedantic(function, (path,), rounds=3)
    benchmark.extra_info["peak bytes a row"] = peak_bytes(function, path) / rows
    if benchmark.stats:
        benchmark.extra_info["microseconds a row"] = 1e6 * benchmark.stats["min"] / rows
    return result


@pytest.mark.parametrize("rows", ROWS)
@pytest.mark.parametrize("form", FORMS)
def test_read(benchmark, export, form, rows):
    benchmark.group = f"reading {rows:,} rows"
    assert len(measure(benchmark, read, export(rows, form), rows)) == rows


@pytest.mark.parametrize("rows", ROWS)
def test_numpy_loadtxt(benchmark, export, rows):
    benchmark.group = f"reading {rows:,} rows"
    table = benchmark.pedantic(np.loadtxt, (export(rows),), {"delimiter": ",", "skiprows": 2})
    assert table.shape == (rows, 3)


@pytest.mark.parametrize("rows", ROWS)
def test_read_and_study(benchmark, export, rows):
    benchmark.group = "reading and studying"
    study = measure(benchmark, read_and_study, export(rows), rows)
    assert study.fits["gent-gent"].params["Jm"] == pytest.approx(78, rel=0.01)


@pytest.mark.parametrize("function", [read, read_and_study])
def test_memory_is_linear(export, function):
    small, large = (peak_bytes(function, export(rows)) / rows for rows in ROWS[1:])
    assert large < 1.2 * small
