"""The paper's three strategies against one another, on Treloar's points."""

import functools

import pytest
from harness.report import duration, figure
from harness.workloads import TRELOAR

import rubberfit as rf

METHODS = ("varpro", "lm", "semilinear")


@pytest.mark.parametrize("model", ["gent-gent", "gent-mooney-rivlin", "gent-carroll", "dc-gent"])
def test_strategies(race, report, model):
    fitters = [functools.partial(rf.fit, TRELOAR, model, method=method) for method in METHODS]
    fits = projected, marquardt, semilinear = [fitter() for fitter in fitters]
    assert marquardt.params == pytest.approx(projected.params, rel=1e-5)
    assert semilinear.rss >= projected.rss  # It does not minimise this sum.

    times = race(*fitters)
    for method, fit, seconds in zip(METHODS, fits, times, strict=True):
        row = {
            "Model": model,
            "Strategy": method,
            "Time": duration(seconds),
            "Time over varpro's": figure(seconds / times[0]),
            "Sum of squares": f"{fit.rss:.6f}",
            "Largest error": f"{fit.max_error:.2%}",
        }
        report.add("The paper's strategies on Treloar", row)
