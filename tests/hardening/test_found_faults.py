"""Each kind of fault that the seeded tests have found, with its right answer."""

from fractions import Fraction

import numpy as np
import pytest
from support.awkward import Case

import rubberfit as rf

STRETCH = np.linspace(1.1, 3, 12)
STRESS = STRETCH - STRETCH**-2
CURVE = rf.Curve(STRETCH, STRESS, unit="MPa")
GENT = rf.Material("gent", C1=0.3, Jm=80)
STEEP = rf.Material("lopez-pamies", mu1=0.3, alpha1=-1.7e308, mu2=0.1, alpha2=2)
HUGE = rf.Material("mooney-rivlin", "MPa", C1=1e305, C2=0)


def test_a_parameter_is_not_snapped_across_a_range_that_is_narrow_beside_its_locking_limit():
    case = Case("extended-tube", stretches="strains of 1e-6", stresses="constant", points=60)
    curve = case._replace(mode="simple-shear").curve()
    assert rf.fit(curve, case.model).rss <= rf.fit(curve, "neo-hookean").rss * (1 + 1e-9)


def test_a_long_curved_valley_is_followed_to_its_end():
    curve = Case("van-der-waals", "neo-hookean", "narrow", "noisy", points=9, seed=37).curve()
    assert rf.fit(curve, "van-der-waals").rss < rf.fit(curve, "neo-hookean").rss


def test_rounding_a_limit_stretch_does_not_lock_the_material_inside_tiny_strains():
    case = Case("van-der-waals", "arruda-boyce", "strains of 1e-6", "across 20 decades", points=0)
    curve = case.curve()
    fit = rf.fit(curve, case.model, objective="absolute", space="cauchy")
    assert fit.material.locking_stretch()[1] > curve.stretch.max()


@pytest.mark.parametrize("space", ["engineering", "cauchy"])
@pytest.mark.parametrize("model", ["neo-hookean", "yeoh", "gent"])
def test_the_bootstrap_survives_residuals_larger_than_the_lowest_stresses(treloar, model, space):
    fit = rf.fit(treloar, model, objective="absolute", space=space)
    assert fit.bootstrap().stderr == pytest.approx(fit.uncertainty.stderr, rel=0.15)


@pytest.mark.parametrize(
    ("mode", "power"), [("uniaxial", 2), ("pure-shear", 3), ("equibiaxial", 5)]
)
def test_the_mooney_stress_keeps_its_digits_near_rest(mode, power):
    stretch = Fraction(1 + 1e-12)
    curve = rf.Curve([float(stretch)], [float(stretch - stretch**-power)], mode)
    assert curve.stress_in("mooney") == pytest.approx(0.5, rel=1e-14)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: rf.fit(np.array(2.0), "gent"), "Expected a Curve"),
        (lambda: rf.fit(CURVE, "gent", nonnegative=np.array(2.0)), "nonnegative must be"),
        (lambda: rf.compare(CURVE, np.array(2.0)), "A model must be"),
        (lambda: rf.fit_batch(STRETCH, [STRESS], "gent").message(1), "index must be"),
        (lambda: rf.fit_batch(STRETCH, [STRESS], "gent").message(0.0), "whole number"),
        (lambda: rf.study(CURVE, clean=np.ones(2)), "True or False"),
        (lambda: rf.varpro(np.exp, STRESS, [1], offset="no"), "True or False"),
        (lambda: rf.varpro(np.exp, STRESS, [1], tolerance=Fraction(3, 2)), "below 1"),
        (lambda: GENT.point(np.eye(3), tangent="no"), "True or False"),
        (lambda: GENT.model.energy(at=1.0), "dict by parameter name"),
        (lambda: GENT.model.energy(at={"Jm": "inf"}), "must be a number"),
    ],
)
def test_a_value_of_the_wrong_type_is_refused(call, cause):
    with pytest.raises(rf.RubberfitError, match=cause):
        call()


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: rf.Problem(rf.Curve(STRETCH, 1e-320 * STRESS), "gent"), "too small"),
        (lambda: rf.Problem(rf.Curve(STRETCH, STRESS, std=1e-320), "gent"), "too small"),
        (lambda: rf.stages.find_regimes(rf.Curve(STRETCH, 1e-320 * STRESS)), "too small"),
        (lambda: rf.stages.mooney_plot(rf.Curve([2, 1.7e308], [1, 2])), "too large"),
        (lambda: rf.Curve([2], [1e305], unit="MPa").to("Pa"), "infinity"),
        (lambda: rf.Curve([1e200], [1e200]).stress_in("cauchy"), "double precision"),
        (lambda: HUGE.stress(100, measure="cauchy"), "double precision"),
        (lambda: rf.Material("neo-hookean", mu0=1e-320).export("abaqus"), "double precision"),
        (lambda: STEEP.export("febio"), "double precision"),
        (lambda: HUGE.to("Pa"), "finite value"),
        (lambda: GENT.energy(1e-300, "equibiaxial"), "locks"),
        (lambda: rf.Material.from_classical_ogden([1e308], [4]), "finite value"),
    ],
)
def test_what_would_overflow_is_refused(call, cause):
    with pytest.raises(rf.RubberfitError, match=cause):
        call()
