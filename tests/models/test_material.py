import math
import pickle
import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from support.energies import TYPICAL

import rubberfit as rf

GG = rf.Material("gent-gent", C1=2.44, C2=1.95, Jm=78.3, unit="kgf/cm^2")


@pytest.mark.parametrize(
    ("given", "name"),
    [
        ("GG", "gent-gent"),
        ("gmr", "gent-mooney-rivlin"),
        ("GC", "gent-carroll"),
        ("DCMR", "dc-mooney-rivlin"),
        ("DCG", "dc-gent"),
        ("DCC", "dc-carroll"),
        ("Mooney Rivlin", "mooney-rivlin"),
        ("neo_Hookean", "neo-hookean"),
        ("Ogden3", "ogden-3"),
        ("Reduced Polynomial 3", "reduced-polynomial-3"),
    ],
)
def test_names_ignore_case_and_may_be_abbreviated(given, name):
    assert rf.get_model(given) is rf.get_model(name)
    assert rf.get_model(given).name == name


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("gent-gnet", "Did you mean 'gent-gent'"),
        ("money-rivlin", "Did you mean 'mooney-rivlin'"),
        ("", "Choose from"),
        ("gent\0", "Unknown model"),
        ("gént", "Did you mean 'gent'"),
        (None, "must be a name"),
        (["gent"], "must be a name"),
    ],
)
def test_unknown_models(given, message):
    with pytest.raises(rf.RubberfitError, match=message):
        rf.get_model(given)


@pytest.mark.parametrize(
    ("name", "params", "message"),
    [
        ("gent", {"C1": 1}, "needs a value for Jm"),
        ("gent", {"C1": 1, "jm": 50}, "Did you mean 'Jm'"),
        ("gent", {"C1": "1", "Jm": 50}, "C1 must be a number"),
        ("gent", {"C1": math.nan, "Jm": 50}, "not NaN"),
        ("gent", {"C1": math.inf, "Jm": 50}, "C1 = inf .* finite"),
        ("gent", {"C1": 1, "Jm": 0}, "Jm = 0 .* above 0"),
        ("gent", {"C1": 1, "Jm": -5}, "Jm = -5 .* above 0"),
        ("gent", {"C1": 1, "Jm": 50, "unit": 0.3}, "unit must be text"),
        ("dc", {"C1": 1, "beta": 1.5}, "from 0 to 1"),
        ("dc", {"C1": 1, "beta": 1}, "no value at rest"),
        ("ogden-1", {"mu1": 1, "alpha1": math.inf}, "alpha1 = inf .* finite"),
        ("vdw", {"mu": 1, "lambda_m": 1.5, "a": 0, "beta": 0}, "above 1.73"),
    ],
)
def test_bad_values(name, params, message):
    with pytest.raises(rf.RubberfitError, match=message):
        rf.Material(name, **params)


def test_bounds_apply_only_to_fitting():
    assert rf.Material("ogden-1", mu1=-1, alpha1=40).mu0 == -1


def test_stress_keeps_the_shape_of_any_array():
    grid = np.arange(1, 7).reshape(2, 3)
    expected = np.array([[GG.stress(float(stretch)) for stretch in row] for row in grid])
    assert isinstance(GG.stress(2), float)
    assert isinstance(GG.energy(2), float)
    for stretch in (grid, grid.tolist(), grid.astype(np.float32), np.asfortranarray(grid * 1.0)):
        assert_array_equal(GG.stress(stretch), expected)
    assert_array_equal(GG.stress((grid * 1.0)[:, ::-2]), expected[:, ::-2])
    assert GG.stress([]).shape == GG.energy([]).shape == (0,)
    assert GG.stress([2, 1.5], "biaxial").shape == (2,)
    assert GG.energy([[2, 1.5]] * 3, "biaxial").shape == (3,)


@pytest.mark.parametrize("count", [1, 7, 31, 33, 64, 65, 1000])
def test_every_length_of_curve(count):
    stretch = np.linspace(1.5, 5, count)
    stress = rf.Material("neo-hookean", mu0=2).stress(stretch)
    assert_allclose(stress, 2 * (stretch - stretch**-2), rtol=1e-14)


def test_measures_of_a_mooney_rivlin_solid():
    material, stretch = rf.Material("mooney-rivlin", C1=0.4, C2=0.1), np.array([0.5, 2, 4])
    mooney = 0.2 + 0.05 / stretch
    assert_allclose(material.stress(stretch, measure="mooney"), mooney)
    assert_allclose(
        material.stress(stretch, measure="cauchy"), 2 * (stretch**2 - 1 / stretch) * mooney
    )
    assert_allclose(material.stress(stretch, "equibiaxial", "mooney"), 0.2 + 0.05 * stretch**2)
    assert_allclose(material.stress(stretch, "simple-shear", "cauchy"), 0.5 * stretch)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((0,), "must be positive"),
        (([1, math.nan],), "NaN at index 1"),
        (("2",), "real numbers"),
        ((2, "shear"), "ambiguous"),
        ((2, "biaxial"), "two stretches"),
        ((2, "uniaxial", "piola"), "Unknown stress measure"),
        ((1e9,), "too large"),
    ],
)
def test_bad_stretches(arguments, message):
    with pytest.raises(rf.RubberfitError, match=message):
        GG.stress(*arguments)


def test_locking_stretches_are_the_roots_of_the_invariant():
    # I1 = 3 + Jm as a polynomial in the stretch, in each mode.
    for mode, polynomial in {
        "uniaxial": [1, 0, -81.3, 2],
        "equibiaxial": [2, 0, -81.3, 0, 0, 0, 1],
        "pure-shear": [1, 0, -80.3, 0, 1],
    }.items():
        roots = sorted(r.real for r in np.roots(polynomial) if r.real > 1e-9 and not r.imag)
        assert GG.locking_stretch(mode) == pytest.approx(roots, rel=1e-12)
    assert GG.locking_stretch("simple-shear") == pytest.approx([-(78.3**0.5), 78.3**0.5], rel=1e-12)
    with pytest.raises(rf.RubberfitError, match="both stretches"):
        GG.locking_stretch("biaxial")


@pytest.mark.parametrize("name", rf.model_names())
def test_only_limiting_chain_models_lock(name):
    material = rf.Material(name, **TYPICAL[name])
    locking = {"gent", "dobrynin-carrillo", "tube-crosslink", "van-der-waals"}
    if locking.isdisjoint(term.kind for term in material.model.terms):
        assert material.locking_stretch("equibiaxial") == (0, math.inf)
        assert material.locking_stretch("simple-shear") == (-math.inf, math.inf)
        return
    for limit in material.locking_stretch():
        assert abs(material.stress(limit ** (1 - 1e-9))) > 1e6
        with pytest.raises(rf.RubberfitError, match=f"locks at uniaxial stretch {limit:.6g},"):
            material.stress([1, limit**1.0001])


def test_a_term_that_is_absent_or_unlimited_does_not_lock():
    for params in ({"C1": 0, "Jm": 5}, {"C1": 1, "Jm": math.inf}):
        material = rf.Material("gent-gent", C2=1, **params)
        assert material.locking_stretch() == (0, math.inf)
        assert material.stress(50) > 0


@pytest.mark.parametrize("evaluate", [GG.stress, GG.energy])
def test_evaluation_past_locking_names_the_limit(evaluate):
    with pytest.raises(rf.RubberfitError, match=r"stretch 9\.00433, so it has no value at 12\."):
        evaluate([[2, 3], [12, 4]])
    with pytest.raises(rf.RubberfitError, match=r"locks at shear -8\.84873,"):
        evaluate(-9, "simple-shear")
    with pytest.raises(rf.RubberfitError, match=r"stretch 8\.96033 by 1, .* at 10 by 1\."):
        evaluate([[2, 2], [10, 1]], "biaxial")


def test_overflow_is_neither_locking_nor_instability():
    tissue = rf.Material("demiray", mu=0.01, b=20)
    assert set(tissue.stability().values()) == {(0.1, 10)}
    with pytest.raises(rf.RubberfitError, match="no finite value at uniaxial stretch 9"):
        tissue.stress(9)


@pytest.mark.parametrize("alpha", [-30, -11, 0, 11, 30])
@pytest.mark.parametrize("mu", [1e-9, 1e9])
def test_a_positive_ogden_term_is_stable_everywhere(mu, alpha):
    assert set(rf.Material("ogden-1", mu1=mu, alpha1=alpha).stability().values()) == {(0.1, 10)}


@pytest.mark.parametrize("mu0", [-1, 0])
def test_a_material_that_is_unstable_at_rest_has_no_range(mu0):
    assert set(rf.Material("neo-hookean", mu0=mu0).stability().values()) == {(1, 1)}


def test_van_der_waals_has_finite_constants_when_its_cubic_term_vanishes():
    material = rf.Material("van-der-waals", mu=2, lambda_m=math.inf, a=0, beta=0.25)
    same = rf.Material("mooney-rivlin", C1=1.5, C2=0.5)
    assert (material.mu0, material.A, material.D) == pytest.approx((same.mu0, same.A, same.D))


def test_classical_ogden_constants():
    mu, alpha = (0.63, 0.0012, -0.01), (1.3, 5.0, -2.0)
    material = rf.Material.from_classical_ogden(mu, alpha, unit="MPa")
    assert (material.model.name, material.unit) == ("ogden-3", "MPa")
    assert material.stress(5) == pytest.approx(
        sum(m * (5 ** (a - 1) - 5 ** (-a / 2 - 1)) for m, a in zip(mu, alpha, strict=True))
    )
    assert_allclose(material.to_classical_ogden(), (mu, alpha), rtol=1e-15)
    six = rf.Material.from_classical_ogden([1] * 6, range(1, 7))
    assert (six.model.name, six.params["mu6"], six.mu0) == ("ogden-6", 3, 10.5)


def test_what_has_no_classical_ogden_form():
    with pytest.raises(rf.RubberfitError, match="not an Ogden material"):
        GG.to_classical_ogden()
    with pytest.raises(rf.RubberfitError, match="alpha1 = 0"):
        rf.Material("ogden-1", mu1=1, alpha1=0).to_classical_ogden()
    with pytest.raises(rf.RubberfitError, match="alpha = 0"):
        rf.Material.from_classical_ogden(1, 0)
    with pytest.raises(rf.RubberfitError, match="one of each"):
        rf.Material.from_classical_ogden([1, 2], [2])


def test_a_change_of_unit_scales_only_the_moduli():
    converted = GG.to("MPa")
    assert converted.unit == "MPa"
    assert converted.params == pytest.approx(
        {"C1": 2.44 * 0.0980665, "C2": 1.95 * 0.0980665, "Jm": 78.3}
    )
    with pytest.raises(rf.RubberfitError, match="not a unit of stress"):
        GG.to("mm")
    with pytest.raises(rf.RubberfitError, match="own unit is unknown"):
        rf.Material("neo-hookean", mu0=1).to("MPa")


def test_materials_are_immutable_values():
    with pytest.raises(AttributeError):
        GG.unit = "MPa"
    GG.params["Jm"] = 1
    assert GG.params["Jm"] == 78.3
    copy = pickle.loads(pickle.dumps(GG))
    assert {copy} == {GG}
    assert copy.stress(3) == GG.stress(3)
    assert copy != rf.Material(model="GG", **GG.params)


def test_values_are_shown_with_their_energy_and_text_stays_text():
    material = rf.Material(rf.get_model("gent").named("<b>"), C1=0.3, Jm=80, unit="<i>\x1b[2J")
    for shown in (repr(material), material._repr_html_()):
        assert "-C1 Jm/2 ln(1 - (I1 - 3)/Jm)" in shown
        assert "0.3" in shown
        assert "\x1b" not in shown
    assert "<b>" not in material._repr_html_()
    assert "<i>" not in material._repr_html_()


def test_an_unknown_instruction_set_is_refused(monkeypatch):
    monkeypatch.setenv("RUBBERFIT_ISA", "mmx")
    with pytest.raises(rf.RubberfitError, match="RUBBERFIT_ISA"):
        GG.stress(2)


def test_compiled_terms_need_no_sympy():
    script = (
        "import sys, rubberfit as rf;"
        "m = rf.Material(rf.terms.gent() + rf.terms.ogden(), C1=1, Jm=50, mu1=1, alpha1=3);"
        "repr(m), m.stress(2), m.D, m.stability(), rf.Model.from_dict(m.model.to_dict());"
        "sys.exit('sympy' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
