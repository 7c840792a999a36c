"""The `hyperelastic` package, through its own `lab.Optimize`."""

import numpy as np
import pytest

from .registry import solver


class GentGent:
    """The derivatives by I1, I2 and I3 that hyperelastic asks its user for."""

    def __init__(self, C1, C2, Jm):
        self.C1, self.C2, self.Jm = C1, C2, Jm

    def gradient(self, i1, i2, i3, statevars):
        return self.C1 / 2 * self.Jm / (self.Jm + 3 - i1), 1.5 * self.C2 / i2, None, statevars

    def hessian(self, i1, i2, i3, statevars):
        first = self.C1 / 2 * self.Jm / (self.Jm + 3 - i1) ** 2
        return first, -1.5 * self.C2 / i2**2, None, None, None, None


def framework(model, values):
    """The peer's form of "gent-gent" or an Ogden model."""
    import hyperelastic

    if model == "gent-gent":
        return hyperelastic.InvariantsFramework(GentGent(*values))
    ogden = hyperelastic.models.stretches.Ogden(mu=values[::2], alpha=values[1::2])
    return hyperelastic.StretchesFramework(ogden)


def _optimize(model, stretch, stress, start):
    hyperelastic = pytest.importorskip("hyperelastic")
    lab = hyperelastic.lab

    def material(**values):
        return hyperelastic.DeformationSpace(framework(model, list(values.values())))

    labels = [f"p{i}" for i in range(len(start))]
    simulation = lab.Simulation(lab.Uniaxial(), stretch, labels, material)
    experiment = lab.Experiment("tension", displacement=stretch - 1, force=stress)
    optimize = lab.Optimize([experiment], [simulation], np.array(start, dtype=float))
    return optimize.curve_fit(method="lm", sigma=stress)[0]


@solver("hyperelastic", "gent-gent")
def gent_gent(stretch, stress, start):
    return _optimize("gent-gent", stretch, stress, start)


@solver("hyperelastic", "ogden-3")
def ogden(stretch, stress, start):
    return _optimize("ogden-3", stretch, stress, start)
