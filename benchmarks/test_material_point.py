"""Stress plus tangent at 50,000 quadrature points, against `hyperelastic`, on one core."""

import time

import numpy as np
import pytest

import rubberfit as rf

hyperelastic = pytest.importorskip("hyperelastic")

C1, C2, JM = 2.44, 1.95, 78.3
OGDEN = {"mu1": 4.1, "alpha1": 1.3, "mu2": 0.03, "alpha2": 5.0, "mu3": 0.1, "alpha3": -2.0}


class GentGent:
    """The derivatives by I1, I2 and I3 that hyperelastic asks its user for."""

    def gradient(self, i1, i2, i3, statevars):
        return C1 / 2 * JM / (JM + 3 - i1), 1.5 * C2 / i2, None, statevars

    def hessian(self, i1, i2, i3, statevars):
        return C1 / 2 * JM / (JM + 3 - i1) ** 2, -1.5 * C2 / i2**2, None, None, None, None


def materials(model):
    """Ours and the peer's, and how closely the peer's method lets them agree."""
    if model == "gent-gent":
        ours = rf.Material(model, C1=C1, C2=C2, Jm=JM)
        theirs, tolerance = hyperelastic.InvariantsFramework(GentGent()), 1e-12
    else:
        ours, values = rf.Material(model, **OGDEN), list(OGDEN.values())
        ogden = hyperelastic.models.stretches.Ogden(mu=values[::2], alpha=values[1::2])
        theirs, tolerance = hyperelastic.StretchesFramework(ogden), 1e-9
    return ours.felupe(), hyperelastic.DistortionalSpace(theirs), tolerance


def stress_and_tangent(umat, x):
    return umat.gradient(x)[0], umat.hessian(x)[0]


def seconds(function, *arguments):
    start = time.perf_counter()
    function(*arguments)
    return time.perf_counter() - start


@pytest.mark.parametrize("model", ["gent-gent", "ogden-3"])
def test_stress_and_tangent(benchmark, model):
    noise = np.random.default_rng(0).uniform(-0.3, 0.3, (3, 3, 8, 6250))
    x = [np.eye(3)[..., None, None] + noise, np.zeros((0, 8, 6250))]
    ours, theirs, tolerance = materials(model)

    values = benchmark(stress_and_tangent, ours, x)
    for found, expected in zip(values, stress_and_tangent(theirs, x), strict=True):
        np.testing.assert_allclose(found, expected, rtol=0, atol=tolerance * abs(expected).max())

    # Taking turns exposes both to the same load. Both allocate their outputs.
    rounds = [[seconds(stress_and_tangent, umat, x) for umat in (ours, theirs)] for _ in range(5)]
    our_time, their_time = np.min(rounds, axis=0)
    benchmark.extra_info["times as fast as hyperelastic"] = their_time / our_time
    print(f"\n{model}: {their_time / our_time:.1f} times as fast as hyperelastic")
    assert their_time / our_time >= 10
