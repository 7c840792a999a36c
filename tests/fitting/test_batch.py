"""A batch gives each specimen the fit that `rf.fit` gives it."""

import pickle

import numpy as np
import pytest
import sympy
from numpy.testing import assert_allclose
from support.batches import RANGES, assert_identical, assert_same_optimum, specimens
from support.energies import TYPICAL, Reference

import rubberfit as rf

#: No nonlinear parameter, one that locks, one exponent, and two.
KINDS = ["yeoh", "gent-gent", "carroll-hardening", "ogden-2"]
RESIDUALS = [
    ("relative", "engineering"),
    ("absolute", "engineering"),
    ("absolute", "cauchy"),
    ("absolute", "mooney"),
    ("minimax", "engineering"),
]


def check_against_fit(stretch, stress, model, mode="uniaxial", std=None, **options):
    batch = rf.fit_batch(stretch, stress, model, mode=mode, std=std, **options)
    assert len(batch) == len(stress)
    for i in range(len(stress)):
        deviation = None if std is None else np.broadcast_to(std, stress.shape)[i]
        curve = rf.Curve(stretch[i], stress[i], mode, std=deviation)
        assert_same_optimum(batch, i, rf.fit(curve, model, **options))
    return batch


def test_the_paper_s_optimum(treloar):
    batch = rf.fit_batch(treloar.stretch, np.outer([1, 1e-6, 1e9], treloar.stress), "GG")
    assert_allclose(batch.params["C1"], 2.440139 * np.array([1, 1e-6, 1e9]), rtol=1e-5)
    assert_allclose(batch.params["C2"], 1.951054 * np.array([1, 1e-6, 1e9]), rtol=1e-5)
    assert_allclose(batch.params["Jm"], 78.33241, rtol=1e-5)
    assert_allclose(batch.rss, 0.00599023, rtol=1e-5)
    assert_allclose(batch.max_error, 0.03383, rtol=2e-4)


@pytest.mark.parametrize("mode", RANGES)
@pytest.mark.parametrize("model", ["gent-gent", "dc-carroll", "ogden-1", "demiray", "yeoh"])
def test_recovers_the_parameters_of_an_independent_derivation(model, mode):
    stretch = specimens(1, model, mode, points=10)[0][0]
    batch = rf.fit_batch(stretch, [Reference(model).stress(stretch, mode)] * 9, model, mode=mode)
    for name, value in TYPICAL[model].items():
        assert_allclose(batch.params[name], value, rtol=1e-6)


@pytest.mark.parametrize("mode", RANGES)
@pytest.mark.parametrize("model", rf.model_names())
def test_every_model_in_every_mode(model, mode):
    check_against_fit(*specimens(3, model, mode, points=32), model, mode)


@pytest.mark.parametrize("model", rf.model_names())
def test_every_model_by_minimax(model):
    check_against_fit(*specimens(1, model, points=32), model, objective="minimax")


@pytest.mark.parametrize(("objective", "space"), RESIDUALS)
@pytest.mark.parametrize("mode", RANGES)
@pytest.mark.parametrize("model", KINDS)
def test_every_objective(model, mode, objective, space):
    check_against_fit(*specimens(3, model, mode), model, mode, objective=objective, space=space)


@pytest.mark.parametrize(("objective", "space"), RESIDUALS)
def test_compression_the_origin_and_any_order(objective, space):
    rng = np.random.default_rng(1)
    stretch = rng.permuted(np.tile([0.5, 0.7, 0.9, 1, 1.3, 2, 3, 3, 4, 5, 6], (9, 1)), axis=1)
    stress = rf.Material("gent-gent", **TYPICAL["gent-gent"]).stress(stretch)
    stress *= rng.normal(1, 0.02, stress.shape)
    check_against_fit(stretch, stress, "gent-gent", objective=objective, space=space)


@pytest.mark.parametrize("dimensions", ["number", "shared", "own"])
@pytest.mark.parametrize("mode", ["uniaxial", "biaxial"])
@pytest.mark.parametrize("model", KINDS)
def test_standard_deviations(model, mode, dimensions):
    stretch, stress = specimens(5, model, mode)
    own = np.random.default_rng(2).uniform(0.01, 0.1, stress.shape)
    std = {"number": 0.03, "shared": own[0], "own": own}[dimensions]
    check_against_fit(stretch, stress, model, mode, std)


@pytest.mark.parametrize(
    ("model", "options", "expected"),
    [
        ("gent-gent", {"fixed": {"Jm": 60}}, {"Jm": 60}),
        ("gent-gent", {"fixed": {"Jm": np.inf}}, {"Jm": np.inf}),
        ("gent-gent", {"fixed": {"C1": 0.3}}, {"C1": 0.3}),
        ("gent-gent", {"fixed": {"C2": 0}}, {"C2": 0}),
        ("gent-gent", {"fixed": {"C1": 0.3, "C2": 0.2}}, {"C1": 0.3, "C2": 0.2}),
        ("gent-gent", {"fixed": {"C1": 0.3, "C2": 0.2, "Jm": 70}}, {"Jm": 70}),
        ("gent-gent", {"bounds": {"Jm": (30, 40)}}, {"Jm": 40}),
        ("gent-gent", {"bounds": {"Jm": (300, None)}}, {"Jm": 300}),
        ("gent-gent", {"bounds": {"C2": (None, 0.01)}}, {"C2": 0.01}),
        ("gent-gent", {"bounds": {"C1": (0.2, 0.3)}}, {}),
        ("yeoh", {"nonnegative": True}, {"c2": 0}),
        ("carroll-hardening", {"nonnegative": ["C1"], "bounds": {"n": (1.5, 4)}}, {}),
        ("ogden-2", {"fixed": {"alpha2": 5}}, {"alpha2": 5}),
        ("ogden-2", {"nonnegative": False}, {}),
        ("extended-tube", {"fixed": {"beta": 0.2}}, {"beta": 0.2}),
        ("van-der-waals", {"fixed": {"beta": 0, "a": 0.25}}, {"beta": 0, "a": 0.25}),
    ],
    ids=str,
)
def test_bounds_and_fixed_values(model, options, expected):
    batch = check_against_fit(*specimens(9, model, noise=0.005), model, **options)
    for name, value in expected.items():
        assert_allclose(batch.params[name], value, rtol=1e-12)
    for name, (lower, upper) in options.get("bounds", {}).items():
        assert (batch.params[name] >= (lower or -np.inf)).all()
        assert (batch.params[name] <= (upper or np.inf)).all()


def test_a_model_of_one_s_own():
    I1, I2, G, H, n = sympy.symbols("I1 I2 G H n")
    energy = G * (I1**n - 3**n) + H * sympy.log(I2 / 3)
    check_against_fit(*specimens(9), rf.terms.formula(energy, bounds={"n": (0.5, 4)}))


def test_no_stiffening_gives_an_infinite_limit():
    batch = check_against_fit(*specimens(9, "mooney-rivlin", noise=0.001), "gent")
    assert (batch.params["Jm"] == np.inf).all()


def test_long_curves():
    check_against_fit(*specimens(3, points=5000), "gent-gent")


@pytest.mark.parametrize("mode", ["uniaxial", "simple-shear", "biaxial"])
@pytest.mark.parametrize("model", KINDS)
def test_curves_of_different_lengths(model, mode):
    stretch, stress = specimens(11, model, mode)
    lengths = np.random.default_rng(3).integers(12, 25, 11)
    listed = [[row[:n] for row, n in zip(t, lengths, strict=True)] for t in (stretch, stress)]
    batch = rf.fit_batch(*listed, model, mode=mode)
    for i, curve in enumerate(zip(*listed, strict=True)):
        assert_same_optimum(batch, i, rf.fit(rf.Curve(*curve, mode), model))

    for padding in (np.nan, 0, -np.inf):
        for table in (stretch, stress):
            table[np.arange(24) >= lengths[:, None]] = padding
        assert_identical(rf.fit_batch(stretch, stress, model, mode=mode, lengths=lengths), batch)


@pytest.mark.parametrize("objective", ["relative", "absolute", "minimax"])
@pytest.mark.parametrize("weights", [None, [1, 4, 0.25, 2]])
@pytest.mark.parametrize("model", KINDS)
def test_several_tests_on_each_specimen(model, weights, objective):
    modes = ["uniaxial", "equibiaxial", "pure-shear", "biaxial"]
    tests = [specimens(9, model, mode, points=8 + k) for k, mode in enumerate(modes)]
    stretch, stress = map(list, zip(*tests, strict=True))
    lengths = [None, np.array([9, 0, 5] * 3), None, None]
    std = [None, None, 0.05, None]
    batch = rf.fit_batch(
        stretch, stress, model, mode=modes, lengths=lengths, std=std, weights=weights,
        objective=objective,
    )  # fmt: skip
    for i in range(9):
        counts = [8, lengths[1][i], 10, 11]
        run = np.flatnonzero(counts)
        curves = [rf.Curve(stretch[k][i], stress[k][i], modes[k], std=std[k]) for k in run]
        curves = [curve[: counts[k]] for curve, k in zip(curves, run, strict=True)]
        factors = weights and [weights[k] for k in run]
        assert_same_optimum(batch, i, rf.fit(curves, model, weights=factors, objective=objective))


def test_the_result_is_immutable_picklable_and_readable():
    stretch, stress = specimens(3)
    stress[1] = 0
    batch = rf.fit_batch(stretch, stress, "gent-gent")
    copy = pickle.loads(pickle.dumps(batch))
    assert_identical(copy, batch)
    assert repr(copy) == "<Batch of 3 gent-gent fits, 2 ok, 1 zero stress>"
    assert copy.ok.tolist() == [True, False, True]
    assert copy.message(1) == rf.Status.ZERO_STRESS.message
    assert batch.compute() is batch
    for array in (batch.params["Jm"], batch.status, copy.params["Jm"], copy.rss):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 1


def test_an_empty_batch():
    batch = rf.fit_batch(np.linspace(1, 2, 5), np.empty((0, 5)), "gent-gent", workers=2)
    assert batch.parameters.shape == (0, 3)
    assert repr(batch) == "<Batch of 0 gent-gent fits>"
