import pint
import pytest

import rubberfit as rf
from rubberfit.curves.units import find_unit, stress_factor

BASES = {"force": "N", "length": "mm", "area": "mm^2", "stress": "MPa", "ratio": ""}


@pytest.fixture(scope="module")
def registry():
    return pint.UnitRegistry()


@pytest.mark.parametrize(
    ("spelling", "meaning"),
    [
        *((name, name) for name in ("N", "kN", "daN", "cN", "mN", "MN", "µN", "kgf", "gf", "lbf")),
        *((name, name) for name in ("ozf", "kip", "dyn", "cm", "m", "µm", "nm", "in", "ft", "%")),
        *((name, name) for name in ("Pa", "mPa", "hPa", "kPa", "MPa", "GPa", "bar", "psi", "ksi")),
        ("mil", "thou"),
        ("KN", "kN"),
        ("Mpa", "MPa"),
        ("K Pa", "kPa"),
        ("кгс", "kgf"),
        ("N/mm²", "MPa"),
        ("N mm-2", "MPa"),
        ("kg/cm2", "kgf/cm^2"),
        ("kgf_per_cm2", "kgf/cm^2"),
        ("lb/sq in", "psi"),
        ("cm^2", "cm^2"),
        ("mm/m", "mm/m"),
    ],
)
def test_tabulated_units_agree_with_pint(registry, spelling, meaning):
    unit = find_unit(spelling)
    expected = registry.Quantity(1.0, meaning).m_as(BASES[unit.dimension])
    assert unit.factor == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("word", ["a", "at", "stress", "N/mm", ""])
def test_words_are_not_units(word):
    assert find_unit(word) is None


def test_rarer_units_of_stress():
    assert stress_factor("atm", "Pa") == pytest.approx(101_325)


@pytest.mark.parametrize("text", ["N", "mm", "kelvin", "9**9**9 Pa", "", 3])
def test_what_is_no_unit_of_stress_is_refused(text):
    with pytest.raises(rf.RubberfitError, match="not a unit of stress"):
        stress_factor("MPa", text)


def test_a_curve_converts_its_stress_and_scatter():
    curve = rf.Curve([2], [10], unit="kgf/cm^2", std=1).to("kPa")
    assert (curve.stress[0], curve.std[0]) == pytest.approx((980.665, 98.0665))
    assert curve.unit == "kPa"


def test_an_unknown_unit_cannot_be_converted():
    with pytest.raises(rf.RubberfitError, match="own unit is unknown"):
        rf.Curve([2], [10]).to("kPa")
