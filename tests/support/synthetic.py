"""Synthetic test records, from stresses derived by hand and so independent of the package."""

import numpy as np

import rubberfit as rf

TRELOAR_GENT_GENT = {"C1": 2.44, "C2": 1.95, "Jm": 78.3}

_TRANSVERSE_POWER = {"uniaxial": -0.5, "equibiaxial": 1.0, "pure-shear": 0.0}


def invariant_stress(stretch, derivatives, mode="uniaxial"):
    """Nominal stress from `derivatives(I1, I2)`, which gives dW/dI1 and dW/dI2."""
    stretch = np.asarray(stretch, float)
    if mode == "simple-shear":
        return 2 * stretch * sum(derivatives(3 + stretch**2, 3 + stretch**2))
    first, second = stretch**2, stretch ** (2 * _TRANSVERSE_POWER[mode])
    third = 1 / (first * second)
    w1, w2 = derivatives(first + second + third, 1 / first + 1 / second + 1 / third)
    return 2 * (first - third) / stretch * (w1 + second * w2)


def gent_gent(stretch, mode="uniaxial", C1=2.44, C2=1.95, Jm=78.3):
    return invariant_stress(
        stretch, lambda i1, i2: (C1 / 2 / (1 - (i1 - 3) / Jm), 1.5 * C2 / i2), mode
    )


def mooney_rivlin(stretch, mode="uniaxial", C1=1.8, C2=2.7):
    return invariant_stress(stretch, lambda i1, i2: (C1 / 2, C2 / 2), mode)


def dc_gent(stretch, C1=4.5773, C2=2.9582, beta=0.0275):
    """The paper's DCG model, by default with the parameters of its Table 5."""
    factor = C1 * (1 - beta**2) / (2 * (3 - 2 * beta + beta**2))
    return invariant_stress(
        stretch, lambda i1, i2: (factor * (1 + 2 / (1 - beta * i1 / 3) ** 2), 1.5 * C2 / i2)
    )


def ogden(stretch, *pairs):
    return sum(2 * mu / a * (stretch ** (a - 1) - stretch ** (-a / 2 - 1)) for mu, a in pairs)


def measured(stretch, stress, seed, noise=0.01, load_cell=0.0, mode="uniaxial"):
    """A curve with relative `noise`, and `load_cell` noise in units of stress."""
    relative, absolute = np.random.default_rng(seed).standard_normal((2, len(stretch)))
    return rf.Curve(stretch, stress * (1 + noise * relative) + load_cell * absolute, mode)
