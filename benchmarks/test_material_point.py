"""Stress plus tangent at 50,000 quadrature points, against `hyperelastic`, on one core."""

import numpy as np
import pytest
from peers.with_hyperelastic import framework

import rubberfit as rf

hyperelastic = pytest.importorskip("hyperelastic")

GENT_GENT = {"C1": 2.44, "C2": 1.95, "Jm": 78.3}
OGDEN = {"mu1": 4.1, "alpha1": 1.3, "mu2": 0.03, "alpha2": 5.0, "mu3": 0.1, "alpha3": -2.0}


# The tolerance is how closely the peer's method lets the two agree.
@pytest.mark.parametrize(
    ("model", "params", "tolerance"),
    [("gent-gent", GENT_GENT, 1e-12), ("ogden-3", OGDEN, 1e-9)],
    ids=["gent-gent", "ogden-3"],
)
def test_stress_and_tangent(target, quick, model, params, tolerance):
    cells = 625 if quick else 6250
    noise = np.random.default_rng(0).uniform(-0.3, 0.3, (3, 3, 8, cells))
    x = [np.eye(3)[..., None, None] + noise, np.zeros((0, 8, cells))]

    def stress_and_tangent(umat):  # Both allocate their outputs.
        return lambda: (umat.gradient(x)[0], umat.hessian(x)[0])

    ours = stress_and_tangent(rf.Material(model, **params).felupe())
    theirs = stress_and_tangent(
        hyperelastic.DistortionalSpace(framework(model, list(params.values())))
    )
    for found, expected in zip(ours(), theirs(), strict=True):
        np.testing.assert_allclose(found, expected, rtol=0, atol=tolerance * abs(expected).max())
    work = f"Stress and tangent at a point, {model}"
    target(work, "hyperelastic", ours, theirs, must=10, per=8 * cells)
