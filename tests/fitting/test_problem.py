import math
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import least_squares

import rubberfit as rf

STRETCH = np.array([1.0, 1.5, 2.0, 3.0])
STRESS = np.array([0.0, 1.0, 2.0, 2.5])
SHAPE = STRETCH - STRETCH**-2  # a neo-Hookean solid's stress, for mu0 = 1
CURVE = rf.Curve(STRETCH, STRESS)


def test_scipy_reaches_the_papers_optimum_on_the_kernels(treloar):
    problem = rf.Problem(treloar, "gent-gent")
    result = least_squares(
        problem.residuals, [1, 1, 200], problem.jacobian, bounds=problem.bounds, x_scale="jac"
    )
    assert problem.parameter_names == ("C1", "C2", "Jm")
    assert_allclose(result.x, [2.440139, 1.951054, 78.33241], rtol=1e-5)
    assert 2 * result.cost == pytest.approx(0.00599023, rel=1e-5)


@pytest.mark.parametrize(
    ("options", "rows", "scale"),
    [
        ({}, slice(1, None), 1 / STRESS[1:]),
        ({"objective": "minimax", "space": "cauchy"}, slice(1, None), 1 / STRESS[1:]),
        ({"weights": [9]}, slice(1, None), 3 / STRESS[1:]),
        ({"objective": "absolute"}, slice(None), 1),
        ({"objective": "absolute", "space": "cauchy"}, slice(None), STRETCH),
        ({"objective": "absolute", "space": "mooney"}, slice(1, None), 0.5 / SHAPE[1:]),
    ],
)
def test_residuals_of_each_objective(options, rows, scale):
    problem = rf.Problem(CURVE, "neo-hookean", **options)
    assert_allclose(problem.residuals([2]), (2 * SHAPE - STRESS)[rows] * scale)
    assert_allclose(problem.jacobian([2])[:, 0], SHAPE[rows] * scale)
    assert_allclose(problem.stress({"mu0": 2}), 2 * SHAPE[rows])
    assert_array_equal(problem.measured, STRESS[rows])


@pytest.mark.parametrize("options", [{}, {"objective": "absolute", "space": "mooney"}])
def test_standard_deviations_override_the_objective(options):
    std = np.array([0.1, 0.2, 0.3, 0.4])
    problem = rf.Problem(rf.Curve(STRETCH, STRESS, std=std), "neo-hookean", weights=4, **options)
    assert_allclose(problem.residuals([2]), 2 * (2 * SHAPE - STRESS) / std)


def test_rows_follow_the_curves_and_their_directions():
    biaxial = rf.Curve([[2, 1], [2, 0.5], [3, 2]], [[1, 2], [4, 0], [5, 10]], "biaxial")
    nothing = rf.Curve([1], [0], "pure-shear")
    shear = rf.Curve(np.arange(1, 101), np.ones(100), "simple-shear")
    problem = rf.Problem([biaxial, nothing, shear], "neo-hookean", weights=np.array([4, 1, 1]))
    first, second = [2 - 1 / 8, 2 - 1 / 2, 3 - 1 / 108], [1 - 1 / 4, 2 - 1 / 72]
    relative = np.divide(first + second, [1, 4, 5, 2, 10]) - 1
    assert_allclose(problem.residuals([1]), [*2 * relative, *range(100)])
    assert_allclose(problem.jacobian([1])[:, 0], [*2 * (relative + 1), *range(1, 101)])


def test_units_are_converted_to_the_first():
    unknown, mpa = CURVE, rf.Curve(STRETCH, STRESS, unit="MPa")
    kpa = rf.Curve(STRETCH, 1000 * STRESS, unit="kPa")
    for curves in ([mpa, kpa], [unknown, mpa], [mpa, unknown, mpa.to("N/mm^2")]):
        problem = rf.Problem(iter(curves), "neo-hookean")
        assert problem.unit == "MPa"
        assert_allclose(problem.measured, np.tile(STRESS[1:], len(curves)))
    with pytest.raises(rf.RubberfitError, match="Curve 2 has no unit"):
        rf.Problem([mpa, unknown, kpa], "neo-hookean")


def test_locked_points_and_meaningless_values_give_nan():
    problem = rf.Problem(CURVE, "gent")
    assert np.isnan(problem.residuals([1, 5])).tolist() == [False, False, True]
    assert np.isnan(problem.jacobian([1, 5])).all(axis=1).tolist() == [False, False, True]
    for p in ([1, -5], [1, 0], [math.nan, 50]):
        assert np.isnan(problem.residuals(p)).all()
        assert np.isnan(problem.jacobian(p)).all()


def test_values_may_come_in_any_container():
    problem = rf.Problem(CURVE, "gent")
    expected = problem.residuals([2.0, 50.0])
    for p in ((2, 50), {"Jm": 50, "C1": 2}, np.float32([2, 50]), np.array([2.0, 0, 50])[::2]):
        assert_array_equal(problem.residuals(p), expected)
    assert_array_equal(pickle.loads(pickle.dumps(problem)).residuals([2, 50]), expected)


@pytest.mark.parametrize(
    ("p", "message"),
    [([1], "C1, Jm"), ([[1, 50]], "shape"), ({"C1": 1}, "value for Jm"), (["1", "5"], "real")],
)
def test_bad_values(p, message):
    with pytest.raises(rf.RubberfitError, match=message):
        rf.Problem(CURVE, "gent").residuals(p)


@pytest.mark.parametrize(
    ("curves", "options", "message"),
    [
        ([], {}, "empty"),
        (None, {}, "found NoneType"),
        ("test.csv", {}, r"read\(path\)"),
        ((STRETCH, STRESS), {}, "found ndarray"),
        (rf.Curve(STRETCH, 0 * STRESS), {}, "all stresses are zero"),
        (CURVE, {"objective": "relativ"}, "Did you mean 'relative'"),
        (CURVE, {"space": "green"}, "Unknown stress measure"),
        (CURVE, {"weights": [1, 2, 3, 4]}, "one weight a curve"),
        (CURVE, {"weights": [0]}, "positive"),
        (CURVE, {"weights": [math.inf]}, "finite"),
        (CURVE, {"weights": {1: 2}}, "a list"),
    ],
)
def test_bad_problems(curves, options, message):
    with pytest.raises(rf.RubberfitError, match=message):
        rf.Problem(curves, "gent", **options)
