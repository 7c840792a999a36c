"""Seeded synthetic specimens for batches, and the ways in which two batches may agree."""

import numpy as np

import rubberfit as rf

from .energies import TYPICAL

#: The first and the last stretch of a test in which every typical material is still unlocked.
RANGES = {
    "uniaxial": (1.1, 5.0),
    "equibiaxial": (1.1, 3.0),
    "pure-shear": (1.1, 4.5),
    "simple-shear": (0.1, 3.5),
    "biaxial": (1.2, 3.0),
}


def specimens(count, model="gent-gent", mode="uniaxial", *, points=24, noise=0.02, seed=0):
    """Stretch and stress of shape (count, points), or (count, points, 2) if general biaxial."""
    rng = np.random.default_rng(seed)
    first, last = RANGES[mode]
    stretch = first + (last - first) * np.linspace(0, rng.uniform(0.8, 1, count), points).T
    stretch = np.ascontiguousarray(stretch)
    if mode == "biaxial":
        stretch = np.stack([stretch, stretch ** rng.uniform(0.2, 0.9, stretch.shape)], axis=-1)
    stress = rf.Material(model, **TYPICAL[model]).stress(stretch, mode)
    stress = stress * rng.normal(1, noise, stress.shape)
    return stretch, (stress.T * rng.uniform(0.5, 2, count)).T


def assert_identical(found, expected, rows=slice(None)):
    """`found` has the very bits of these rows of `expected`."""
    for name in ("status", "parameters", "rss", "max_error"):
        ours, theirs = getattr(found, name), getattr(expected, name)[rows]
        np.testing.assert_array_equal(ours, theirs, err_msg=name, strict=True)
        assert ours.tobytes() == theirs.tobytes(), name


def assert_same_optimum(batch, row, fit):
    """The row's parameters give the residuals of `fit`, however ill-determined they are."""
    assert batch.ok[row], batch.message(row)
    np.testing.assert_allclose(batch.rss[row], fit.rss, rtol=1e-6, atol=1e-20)
    np.testing.assert_allclose(batch.max_error[row], fit.max_error, rtol=1e-4, atol=1e-10)
    problem = rf.Problem(fit.curves, fit.model, objective="absolute")
    stress = problem.stress(fit.params)
    np.testing.assert_allclose(
        problem.stress(batch.parameters[row]), stress, rtol=0, atol=1e-6 * abs(stress).max()
    )
