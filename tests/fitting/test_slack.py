"""Offsets of the origin, put into synthetic curves and found again."""

import pickle

import numpy as np
import pytest
from support.synthetic import TRELOAR_GENT_GENT, gent_gent, ogden

import rubberfit as rf


def offset(first, last, factor, mode="uniaxial"):
    stretch = np.linspace(first, last, 20)
    return rf.Curve(stretch * factor, gent_gent(stretch, mode), mode)


@pytest.mark.parametrize("factor", [0.9, 0.99, 1, 1.03, 1.4])
@pytest.mark.parametrize(("first", "last"), [(1.02, 7), (0.98, 0.3), (0.5, 5)])
def test_one_curve(first, last, factor):
    if last < 1 or first < 1:
        factor = factor**-0.25
    fit, (found,) = rf.fit_slack(offset(first, last, factor), "gent-gent")
    assert found == pytest.approx(factor, rel=1e-6)
    assert fit.params == pytest.approx(TRELOAR_GENT_GENT, rel=1e-3)


@pytest.mark.parametrize(
    "options", [{}, {"objective": "absolute"}, {"objective": "minimax"}, {"method": "lm"}]
)
def test_each_curve_gets_its_own_factor(options):
    shear = np.linspace(0.1, 2, 10)
    curves = [
        offset(1.02, 7, 1.03),
        offset(1.02, 4, 0.99, "equibiaxial"),
        rf.Curve(shear, gent_gent(shear, "simple-shear"), "simple-shear"),
    ]
    fit, factors = rf.fit_slack(curves, "gent-gent", weights=[1, 2, 1], **options)
    assert factors == pytest.approx((1.03, 0.99, 1), rel=1e-6)
    assert fit.params == pytest.approx(TRELOAR_GENT_GENT, rel=1e-4)
    assert fit.weights == (1, 2, 1)


def test_any_model_and_points_inside_the_slack():
    stretch = np.linspace(1, 5, 41)
    stress = ogden(np.maximum(stretch / 1.25, 1), (2, 3))
    result = pickle.loads(pickle.dumps(rf.fit_slack(rf.Curve(stretch, stress), "ogden-1")))
    assert result.fit.params == pytest.approx({"mu1": 2, "alpha1": 3}, rel=1e-5)
    assert len(result.fit.curves[0]) == 38
    assert "divided by 1.25" in repr(result)


@pytest.mark.parametrize("clean", [False, True])
def test_treloar_with_three_percent_of_slack(treloar, clean):
    curve = rf.Curve(1.03 * treloar.stretch, treloar.stress)
    fit = rf.fit_slack(curve.cleaned() if clean else curve, "gent-gent").fit
    assert fit.params == pytest.approx(TRELOAR_GENT_GENT, rel=0.1)


def test_what_cannot_be_fitted_is_named(treloar):
    with pytest.raises(rf.RubberfitError, match="too few"):
        rf.fit_slack(treloar[:4], "gent-gent")
    with pytest.raises(rf.RubberfitError, match="not simple-shear"):
        rf.fit_slack(rf.Curve([0.1, 0.2, 0.3], [1, 2, 3], "simple-shear"), "neo-hookean")
