"""The paper's fits to Treloar's points, against values recomputed independently with SciPy."""

import pytest

import rubberfit as rf

SMALL_STRAIN = [
    ("neo-hookean", 6, [3.723485], 18.494),
    ("neo-hookean", 7, [3.587048], 18.834),
    ("yeoh", 6, [2.131696, -0.362355, 0.078422], 3.979),
    ("yeoh", 7, [2.105323, -0.274534, 0.041834], 4.753),
    ("mooney-rivlin", 7, [1.772542, 2.704152], 1.700),
    ("gent-thomas", 7, [2.399153, 2.034798], 1.822),
    ("carroll", 7, [2.157994, 2.289134], 1.654),
    ("gent-gent", 12, [2.396936, 2.014493, 71.779], 2.915),
]
WHOLE_RANGE = {
    "GMR": ([2.153149, 2.130391, 74.74065], 0.01670933, 5.762),
    "GG": ([2.440139, 1.951054, 78.33241], 0.00599023, 3.383),
    "GC": ([2.331922, 2.007699, 76.81870], 0.00925499, 4.697),
    "DCMR": ([1.954241, 2.254753, 0.02966037], 0.01239966, 5.317),
    "DCG": ([2.271604, 2.013393, 0.02787293], 0.00781501, 4.874),
    "DCC": ([2.152452, 2.092615, 0.02858416], 0.00861066, 4.243),
}

pytestmark = pytest.mark.usefixtures("instruction_set")
BOTH_SOLVERS = pytest.mark.parametrize("method", ["varpro", "lm"])


def values(fit):
    return list(fit.params.values())


@BOTH_SOLVERS
@pytest.mark.parametrize(("model", "count", "expected", "percent"), SMALL_STRAIN)
def test_first_points(treloar, method, model, count, expected, percent):
    fit = rf.fit(treloar[:count], model, method=method)
    assert values(fit) == pytest.approx(expected, rel=1e-5, abs=5e-7)
    assert 100 * fit.max_error == pytest.approx(percent, abs=5e-4)


@BOTH_SOLVERS
@pytest.mark.parametrize("model", WHOLE_RANGE)
def test_whole_range(treloar, method, model):
    expected, rss, percent = WHOLE_RANGE[model]
    fit = rf.fit(treloar, model, method=method)
    assert values(fit) == pytest.approx(expected, rel=1e-6)
    assert fit.rss == pytest.approx(rss, rel=1e-6)
    assert 100 * fit.max_error == pytest.approx(percent, abs=5e-4)
    assert (fit.method, fit.points, fit.unit, fit.at_bounds) == (method, 24, "kgf/cm^2", ())


@BOTH_SOLVERS
@pytest.mark.parametrize(
    ("model", "n"), [("mooney-rivlin", 1.734), ("gent-thomas", 1.723), ("carroll", 1.657)]
)
def test_hardening_exponent_by_least_squares(treloar, method, model, n):
    fit = rf.fit(treloar[:12], f"{model}-hardening", method=method)
    assert fit.params["n"] == pytest.approx(n, abs=5e-4)


@pytest.mark.parametrize(("model", "percent"), [("GMR", 4.721), ("GG", 2.643), ("GC", 3.573)])
def test_minimax(treloar, model, percent):
    fit = rf.fit(treloar, model, objective="minimax")
    assert 100 * fit.max_error == pytest.approx(percent, abs=5e-4)
    if model == "GG":
        assert values(fit) == pytest.approx([2.420804, 1.941365, 77.9989], rel=1e-5)


@pytest.mark.parametrize("linear_points", [None, 12])
@pytest.mark.parametrize(
    ("model", "jm", "percent"), [("GMR", 73.01, 5.24), ("GG", 78.03, 3.38), ("GC", 75.75, 4.41)]
)
def test_semilinear(treloar, linear_points, model, jm, percent):
    fit = rf.fit(treloar, model, method="semilinear", linear_points=linear_points)
    assert fit.params["Jm"] == pytest.approx(jm, abs=0.01)
    assert 100 * fit.max_error == pytest.approx(percent, abs=0.01)
    if model == "GG":
        assert values(fit)[:2] == pytest.approx([2.4399, 1.9508], abs=1e-4)


def test_fit_does_not_clean(treloar):
    stretch, stress = treloar.stretch.copy(), treloar.stress.copy()
    stretch[0], stress[0] = 1.03, 0.05
    spoilt = rf.fit(rf.Curve(stretch, stress), "gent-gent")
    slack = rf.fit(rf.Curve(1.03 * treloar.stretch, treloar.stress), "gent-gent")
    for fit, expected in ((spoilt, (-2.76, 105.3, 77)), (slack, (-0.26, 92.3, 39))):
        found = round(fit.params["C2"], 2), round(fit.params["Jm"], 1), round(100 * fit.max_error)
        assert found == expected
