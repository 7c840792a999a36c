import numpy as np
import pytest
from scipy.optimize import least_squares
from support import nist

import rubberfit as rf

X = np.linspace(0, 3, 40)
Y = 0.5 + 2 * np.exp(-1.3 * X) - np.exp(-4 * X) + 0.01 * np.sin(9 * X)


def decays(alpha):
    columns = np.c_[np.ones_like(X), np.exp(-np.outer(X, alpha))]
    return columns, {(k + 1, k): -X * columns[:, k + 1] for k in range(len(alpha))}


def dense(alpha):
    columns, sparse = decays(alpha)
    derivatives = np.zeros((*columns.shape, len(alpha)))
    for (column, parameter), values in sparse.items():
        derivatives[:, column, parameter] = values
    return columns, derivatives


def by_scipy(weights=1, lower=-np.inf, upper=np.inf, start=(0.5, 2, -1, 1.3, 4)):
    def residuals(p):
        return weights * (decays(p[3:])[0] @ p[:3] - Y)

    return least_squares(
        residuals, start, "3-point", (lower, upper), xtol=1e-15, ftol=1e-15, gtol=1e-15
    )


@pytest.mark.parametrize("kaufman", [False, True])
@pytest.mark.parametrize("start", [0, 1])
@pytest.mark.parametrize("name", nist.MODELS)
def test_nist_certified_values(outside_data, name, start, kaufman):
    problem = nist.load(outside_data, name)
    fit = rf.varpro(
        problem.basis, problem.y, problem.starts[start], offset=problem.offset, kaufman=kaufman
    )
    np.testing.assert_allclose(np.r_[fit.coefficients, fit.alpha], problem.certified, rtol=1e-8)
    # Lanczos1's residuals are the rounding of its data, 1e-13 each.
    assert fit.rss == pytest.approx(problem.rss, rel=1e-8, abs=1e-27)


@pytest.mark.usefixtures("instruction_set")
@pytest.mark.parametrize(
    "basis",
    [
        decays,
        dense,
        lambda alpha: (dense(alpha)[0], list(np.moveaxis(dense(alpha)[1], -1, 0))),
        lambda alpha: (dense(alpha)[0], np.moveaxis(dense(alpha)[1], -1, 0)),
    ],
)
def test_each_layout_of_derivatives(basis):
    weights = 1 + X
    expected = by_scipy(weights)
    fit = rf.varpro(basis, Y, [1, 5], weights=weights)
    np.testing.assert_allclose(np.r_[fit.coefficients, fit.alpha], expected.x, rtol=1e-6)
    np.testing.assert_allclose(fit.residuals, expected.fun, atol=1e-8)
    np.testing.assert_allclose(fit.jacobian, expected.jac, atol=1e-6)
    assert (fit.rank, fit.rss) == (3, pytest.approx(2 * expected.cost))


def test_bounds_on_both_kinds_of_parameter():
    lower, upper = [-np.inf, -np.inf, -0.7, 0, 0], [np.inf, np.inf, np.inf, 1.1, 9]
    expected = by_scipy(lower=lower, upper=upper, start=(0.5, 2, -0.5, 1, 5))
    fit = rf.varpro(
        decays, Y, [1, 5], bounds=(0, upper[3:]), coefficient_bounds=(lower[:3], np.inf)
    )
    np.testing.assert_allclose(np.r_[fit.coefficients, fit.alpha], expected.x, rtol=1e-6)


def test_a_column_with_no_coefficient():
    y = 3 + np.exp(-1.5 * X)
    fit = rf.varpro(decays, y, [0.4], offset=True)
    assert (*fit.coefficients, *fit.alpha) == pytest.approx((3, 1.5))


def test_dependent_columns_lower_the_rank():
    def twice(alpha):
        column = np.exp(-alpha[0] * X)
        return np.c_[column, 1e9 * column], {(0, 0): -X * column, (1, 0): -1e9 * X * column}

    fit = rf.varpro(twice, 2 * np.exp(-1.5 * X), [1])
    assert (fit.rank, *fit.coefficients, *fit.alpha) == pytest.approx((1, 2, 0, 1.5))


@pytest.mark.parametrize("start", [0, 1e-300, 1e-9, 1e-3, -1e-3, -2, 50])
@pytest.mark.parametrize(("column_scale", "y_scale"), [(1, 1), (1e-200, 1e-100), (1e200, 1e100)])
def test_any_scale_of_start_and_columns(start, column_scale, y_scale):
    def one(alpha):
        column = column_scale * np.exp(-alpha[0] * X)
        return column, -X * column

    fit = rf.varpro(one, y_scale * np.exp(-1.3 * X), start)
    assert (*fit.alpha, *fit.coefficients * column_scale / y_scale) == pytest.approx((1.3, 1))


def test_nan_makes_the_solver_step_back():
    def root(alpha):
        return np.sqrt(alpha[0] - X), 0.5 / np.sqrt(alpha[0] - X)

    assert rf.varpro(root, np.sqrt(3.001 - X), [9]).alpha == pytest.approx([3.001])


def test_the_basis_s_own_exception_comes_through():
    def fails_later(alpha):
        return decays(alpha) if alpha[0] == 1 else {}["missing"]

    with pytest.raises(KeyError, match="missing"):
        rf.varpro(fails_later, Y, [1, 5])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"basis": None}, "must be a function"),
        ({"basis": lambda a: decays(a)[0]}, "must return a pair"),
        ({"basis": lambda a: (decays(a)[0].T, {})}, "must have shape"),
        ({"basis": lambda a: (decays(a)[0], np.ones((40, 2)))}, "derivatives must have shape"),
        ({"basis": lambda a: (decays(a)[0], {(3, 0): X})}, "Each key"),
        ({"basis": lambda a: (np.nan * decays(a)[0], {})}, "not finite at the start"),
        ({"y": np.r_[np.nan, Y[1:]]}, "NaN"),
        ({"start": [1, np.inf]}, "infinity"),
        ({"weights": [1, 2]}, "unequal lengths"),
        ({"weights": X > 2.9 + 0 * X}, "real numbers"),
        ({"weights": 1.0 * (X > 2.9)}, "Too few points"),
        ({"bounds": (2, 1)}, "no finite value"),
        ({"max_iterations": 1}, "did not converge"),
    ],
)
def test_bad_input(changes, message):
    with pytest.raises(rf.RubberfitError, match=message):
        rf.varpro(**{"basis": decays, "y": Y, "start": [1, 5]} | changes)
