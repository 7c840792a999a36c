"""SciPy with analytic Jacobians. Whatever the parameters do not change is computed once a fit."""

import numpy as np
from scipy import optimize

from .registry import solver


def gent_gent(stretch, stress):
    """Functions for the residuals C1 a Jm / (Jm - j) + C2 b - 1, and their Jacobian by rows."""
    inverse = 1 / stretch
    inverse_square = inverse * inverse
    j = stretch * stretch + 2 * inverse - 3
    a = (stretch - inverse_square) / stress
    b = 3 * a * inverse / (2 * stretch + inverse_square)
    rows = np.empty((3, len(stretch)))
    rows[1] = b

    def residuals(p):
        c1, c2, jm = p.tolist()
        return (c1 * jm) * a / (jm - j) + c2 * b - 1

    def jacobian(p):
        c1, _, jm = p.tolist()
        gap = jm - j
        quotient = a / gap
        rows[0] = jm * quotient
        rows[2] = -c1 * quotient * j / gap
        return rows

    return residuals, jacobian


def ogden(stretch, stress):
    """The same for the sum of 2 mu / alpha (l^alpha - l^(-alpha/2)) / l."""
    logarithm, scale = np.log(stretch), 2 / (stretch * stress)

    def residuals(p):
        mu, alpha = p[::2], p[1::2]
        along = np.exp(alpha[:, None] * logarithm)
        return (mu / alpha) @ (along - along**-0.5) * scale - 1

    def jacobian(p):
        mu, alpha = p[::2, None], p[1::2, None]
        along = np.exp(alpha * logarithm)
        across = along**-0.5
        rows = np.empty((len(p), len(stretch)))
        rows[::2] = (along - across) * scale / alpha
        rows[1::2] = mu / alpha * ((along + 0.5 * across) * logarithm * scale - rows[::2])
        return rows

    return residuals, jacobian


def _leastsq(functions, start):
    residuals, jacobian = functions
    return optimize.leastsq(residuals, start, Dfun=jacobian, col_deriv=True)[0]


@solver("SciPy leastsq", "gent-gent")
def leastsq_gent_gent(stretch, stress, start):
    return _leastsq(gent_gent(stretch, stress), start)


@solver("SciPy leastsq", "ogden-3")
def leastsq_ogden(stretch, stress, start):
    return _leastsq(ogden(stretch, stress), start)


@solver("SciPy least_squares", "gent-gent")
def least_squares_gent_gent(stretch, stress, start):
    residuals, jacobian = gent_gent(stretch, stress)
    return optimize.least_squares(residuals, start, lambda p: jacobian(p).T.copy()).x
