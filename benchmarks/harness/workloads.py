"""Seeded synthetic curves like Treloar's, and the good starts that peers are given."""

import numpy as np

import rubberfit as rf

TRELOAR = rf.datasets.treloar()

#: Near Treloar's rubber, in kgf/cm^2.
TRUE = {
    "gent-gent": {"C1": 2.44, "C2": 1.95, "Jm": 78.3},
    "gent-thomas-hardening": {"C1": 1.85, "C2": 2.27, "C3": 0.35, "n": 1.7},
    "ogden-1": {"mu1": 2.5, "alpha1": 2.6},
}

#: In the order of each model's parameters.
GOOD_START = {
    "gent-gent": (2.0, 2.0, 100.0),
    "ogden-3": (3.0, 1.0, 0.5, 3.0, 1e-6, 10.0),
}

NOISE = 0.02


def noisy_batch(model, count, *, shared=True, seed=0):
    """Stretch and stress for `count` specimens of 24 points, which differ in stiffness and noise.

    Unless the stretches are `shared`, each specimen is pulled to its own largest one.
    """
    rng = np.random.default_rng(seed)
    stretch = TRELOAR.stretch
    if not shared:
        stretch = 1 + (stretch - 1) * rng.uniform(0.9, 1.0, (count, 1))
    stress = rng.normal(1, NOISE, (count, len(TRELOAR)))
    stress *= rng.uniform(0.8, 1.2, (count, 1))
    stress *= rf.Material(model, **TRUE[model]).stress(stretch)
    return stretch, stress


def noisy_curve(points, *, seed=0):
    """One Gent-Gent curve over Treloar's range."""
    stretch = np.linspace(1.02, 7.6, points)
    noise = np.random.default_rng(seed).normal(1, NOISE, points)
    return rf.Curve(stretch, rf.Material("gent-gent", **TRUE["gent-gent"]).stress(stretch) * noise)


def reaches_optimum(values, fit):
    """Whether parameters, in the model's order, match the sum of squares of `fit` to 1e-6."""
    residuals = rf.Problem(fit.curves, fit.model).residuals(values)
    return bool(abs(residuals @ residuals - fit.rss) <= 1e-6 * fit.rss)
