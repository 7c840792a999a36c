"""Reading a machine's export: growth with the number of rows, beside NumPy's plain reader."""

import functools

import numpy as np
import pytest
from harness.growth import STEEPEST, measure_growth
from harness.report import duration, figure

import rubberfit as rf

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


@pytest.fixture
def grows_linearly(race, report, quick, export):
    """Checks the time and memory of a function of a file, and returns its result on 10,000 rows."""

    def check(title, function, form="plain"):
        sizes = [1_000, 10_000, 100_000] if quick else [10_000, 100_000, 1_000_000]
        work = {rows: functools.partial(function, export(rows, form)) for rows in sizes}
        exponent, peaks = measure_growth(race, report, title, "row", work)
        assert quick or exponent < STEEPEST
        assert peaks[sizes[2]] < 1.2 * 10 * peaks[sizes[1]]
        return work[10_000]()

    return check


@pytest.mark.parametrize("form", FORMS)
def test_read(grows_linearly, form):
    assert len(grows_linearly(f"Growth of reading: {form}", read, form)) == 10_000


def test_read_and_study(grows_linearly):
    study = grows_linearly("Growth of reading and studying", lambda path: rf.study(read(path)))
    assert study.fits["gent-gent"].params["Jm"] == pytest.approx(78, rel=0.01)


def test_beside_numpy(race, report, export):
    rows = 100_000
    ours = functools.partial(read, export(rows))
    theirs = functools.partial(np.loadtxt, export(rows), delimiter=",", skiprows=2)
    np.testing.assert_allclose(ours().stress, theirs()[:, 2] / 12, rtol=1e-12)

    our_time, their_time = race(ours, theirs)
    row = {
        "Rows": f"{rows:,}",
        "rf.read": duration(our_time),
        "np.loadtxt": duration(their_time),
        "Time over NumPy's": figure(our_time / their_time),
    }
    report.add("Reading a plain file, beside a reader that is told the layout", row)
