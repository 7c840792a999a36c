import csv

import numpy as np
import pytest
from support.problems import many_start_rss, synthetic_problem

import rubberfit as rf


def classic(outside_data, name):
    words = {"equibiaxial": "equibiaxial", "pure_shear": "pure-shear"}
    mode = next((mode for word, mode in words.items() if word in name), "uniaxial")
    table = np.loadtxt(outside_data / "classic" / name, delimiter=",", skiprows=1)
    return rf.Curve(*table.T, mode)


@pytest.mark.usefixtures("instruction_set")
def test_every_best_known_fit_is_met(outside_data):
    rows = list(csv.DictReader((outside_data / "best-known.csv").read_text().splitlines()))
    assert len(rows) == 60
    for row in rows:
        curves = [classic(outside_data, name) for name in row["files"].split("+")]
        assert rf.fit(curves, row["model"]).rss <= float(row["rss"]) * (1 + 1e-4), row


def test_kawabata_biaxial_points_fit_with_their_zero_stresses(outside_data):
    path = outside_data / "classic" / "kawabata1981_biaxial.csv"
    table = np.loadtxt(path, delimiter=",", skiprows=1)
    curve, zeros = rf.Curve(table[:, :2], table[:, 2:], "biaxial"), (table[:, 2:] == 0).sum()
    assert (len(curve), zeros > 0) == (117, True)
    fit = rf.fit(curve, "ogden-3")
    assert fit.points == 234 - zeros
    assert fit.rss <= many_start_rss([curve], "ogden-3", starts=10, seed=0) * (1 + 1e-6)
    absolute = rf.fit(curve, "ogden-3", objective="absolute")
    assert absolute.points == 234
    misfit = absolute.material.stress(curve.stretch, "biaxial") - curve.stress
    assert absolute.rss == pytest.approx(np.sum(misfit**2))


@pytest.mark.parametrize("first", range(0, 500, 100))
def test_no_fit_is_worse_than_the_generating_parameters(first):
    for seed in range(first, first + 100):
        problem = synthetic_problem(seed)
        fit = rf.fit(problem.curves, problem.model)
        if problem.truth.model.name == problem.model:
            truth = rf.Problem(problem.curves, problem.model).residuals(problem.truth.params)
            assert fit.rss <= truth @ truth, seed


@pytest.mark.parametrize("seed", range(24))
def test_no_worse_than_scipy_from_50_starts(seed):
    """benchmarks/test_global_search.py runs 500 of these."""
    problem = synthetic_problem(seed)
    best = many_start_rss(problem.curves, problem.model, starts=50, seed=seed)
    assert rf.fit(problem.curves, problem.model).rss <= best * (1 + 1e-4)


@pytest.mark.usefixtures("instruction_set")
@pytest.mark.parametrize("model", ["gent-carroll", "dc-carroll"])
def test_a_narrow_dip_beside_nearly_equal_terms_is_found(model):
    """In equibiaxial tension Carroll's term is close to the neo-Hookean one."""
    rng = np.random.default_rng(0)
    for _ in range(300):
        stretch = np.linspace(1.03, rng.uniform(4, 7), 9)
        reach = 2 * stretch[-1] ** 2 + stretch[-1] ** -4 - 3
        truth = rf.Material("GMR", C1=1, C2=rng.uniform(0, 0.1), Jm=reach / rng.uniform(0.01, 0.9))
        stress = truth.stress(stretch, "equibiaxial") * rng.normal(1, 0.05, 9)
        curve, used = rf.Curve(stretch, stress, "equibiaxial"), np.linspace(1e-3, 0.999, 400)
        scan = ("Jm", reach / used) if model == "gent-carroll" else ("beta", 3 * used / (reach + 3))
        assert rf.fit(curve, model).rss <= rf.profile(curve, model, *scan).rss.min() * (1 + 1e-6)
