import math
import re
from pathlib import Path

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

import rubberfit as rf

TRUTH = {"C1": 0.3, "C2": 0.1}
FIT = "fit -m mooney-rivlin --json"


def test_treloar_gives_the_papers_gent_gent_with_its_energy_and_unit(run):
    outcome = run("fit treloar")
    assert "W = -C1 Jm/2 ln(1 - (I1 - 3)/Jm) + 3/2 C2 ln(I2/3)" in outcome.out
    assert re.search(r"C1 +2\.4401\d +0\.0206 +kgf/cm\^2", outcome.out)
    assert re.search(r"Jm +78\.33\d+ +0\.482\n", outcome.out)
    assert "3.38%" in outcome.out
    assert "Kept all 24 points" in outcome.err


def test_json_is_a_saved_fit(run):
    Path("fit.json").write_text(run("fit treloar --json --save saved.json").out)
    assert rf.load("fit.json").params == rf.load("saved.json").params
    assert rf.load("fit.json").params["Jm"] == approx(78.33, abs=0.01)


def test_an_infinite_limit_is_strict_json(run, write_test):
    write_test("a.csv")
    assert run("fit a.csv -m gent --json").json["params"]["Jm"] == "inf"


@pytest.mark.parametrize(
    "files",
    [
        "a.csv:uniaxial b.csv:equibiaxial c.csv:planar",
        "a.csv b.csv c.csv --mode uniaxial --mode equibiaxial --mode planar",
        "a.csv --mode uniaxial b.csv --mode equibiaxial c.csv --mode planar",
        "a.csv b.csv c.csv --mode uniaxial,equibiaxial,pure-shear",
        "a.csv b.csv:mode=equibiaxial c.csv:planar --mode uniaxial",
        "a.csv b.csv:equibiaxial c.csv:planar",
    ],
)
def test_each_file_gets_its_mode(run, write_test, files):
    for name, mode in zip("abc", ("uniaxial", "equibiaxial", "pure-shear"), strict=True):
        write_test(f"{name}.csv", mode)
    result = run(f"{FIT} {files}").json
    assert result["params"] == approx(TRUTH)
    assert result["max_error"] < 1e-9


@pytest.mark.parametrize("files", ["a.csv b.csv", "a.csv:uniaxial b.csv", "treloar b.csv"])
def test_several_files_are_not_assumed_to_be_uniaxial(run, write_test, files):
    write_test("a.csv")
    write_test("b.csv", "equibiaxial")
    outcome = run(f"fit {files}", status=2)
    assert "b.csv:equibiaxial" in outcome.err
    assert not outcome.out


def test_files_whose_names_tell_the_tests_apart_need_no_mode(run, write_test):
    write_test("tension.csv")
    write_test("compression.csv", stretch=np.linspace(0.9, 0.5, 9))
    write_test("planar.csv", "pure-shear")
    assert run(f"{FIT} tension.csv compression.csv planar.csv").json["params"] == approx(TRUTH)


@pytest.mark.parametrize(
    "files",
    [
        "a.csv:uniaxial,area=12,length=25 b.csv:planar,width=60,thickness=2,length=10",
        "a.csv:uniaxial:area=12:length=25 b.csv:planar:area=120 --length 10",
        "a.csv b.csv --mode uniaxial,planar --area 12 --area 120 --length 25 --length 10",
    ],
)
def test_each_file_gets_its_geometry(run, write_test, files):
    header = "displacement (mm),force (N)"
    write_test("a.csv", "uniaxial", header, lambda x: 25 * (x - 1), 12)
    write_test("b.csv", "pure-shear", header, lambda x: 10 * (x - 1), 120)
    outcome = run(f"{FIT} {files}")
    assert outcome.json["params"] == approx(TRUTH)
    assert "'force (N)' as force in N over area 120 mm^2" in outcome.err


def test_a_path_may_hold_a_colon(run, write_test):
    write_test("12:30.csv", "pure-shear")
    assert run("fit 12:30.csv:planar -m neo-hookean --json").json["params"] == approx({"mu0": 0.4})
    assert "uniaxial (assumed)" in run("fit 12:30.csv").err


def test_standard_input(run, write_test):
    outcome = run(f"{FIT} -", stdin=write_test("a.csv").read_bytes())
    assert outcome.json["params"] == approx(TRUTH)
    assert outcome.err.startswith("<stdin>: 12 points")


def test_an_abaqus_input_is_fitted_whole(run, write_test):
    deck = ""
    for keyword, mode in (("UNIAXIAL", "uniaxial"), ("BIAXIAL", "equibiaxial")):
        points = np.loadtxt(write_test("a.csv", mode), delimiter=",", skiprows=1)
        deck += f"*{keyword} TEST DATA\n" + "".join(f"{y}, {x - 1}\n" for x, y in points)
    result = run(f"{FIT} -", stdin=deck.encode()).json
    assert [curve["mode"] for curve in result["curves"]] == ["uniaxial", "equibiaxial"]
    assert result["params"] == approx(TRUTH)


def test_repeats_in_one_file_are_taken_together_only_on_request(run):
    rows = [
        f"{name},{x},{k * (x - x**-2)}" for name, k in [("A", 1), ("B", 2)] for x in (1.5, 2, 3)
    ]
    Path("lot.csv").write_text("\n".join(["specimen,stretch,stress", *rows]))
    message = run("fit lot.csv", status=1).err
    assert "--curve" in message
    assert "--all-curves" in message
    line = "fit lot.csv -m neo-hookean --json"
    assert run(f"{line} --curve B").json["params"]["mu0"] == approx(2)
    # The least of (mu - 1)^2 + (mu/2 - 1)^2.
    assert run(f"{line} --all-curves").json["params"]["mu0"] == approx(1.2)


@pytest.mark.parametrize("files", ["a.csv b.csv --weight 1 --weight 4", "a.csv b.csv:weight=4"])
def test_weights_and_mixed_units(run, write_test, files):
    write_test("a.csv", "pure-shear")
    write_test("b.csv", "pure-shear", "stretch,stress (kPa)", y=2000)
    result = run(f"fit {files} --mode planar -m neo-hookean --json").json
    # The least of (mu/0.4 - 1)^2 + 4 (mu/0.8 - 1)^2.
    assert (result["params"]["mu0"], result["unit"]) == (approx(0.6), "MPa")


def test_two_columns_of_each_for_general_biaxial_data(run):
    pairs = [(a, b) for a in (1.5, 2.0) for b in (1.1, 1.3)]
    rows = [f"{a},{b},{a - (a * b) ** -2 / a},{b - (a * b) ** -2 / b}" for a, b in pairs]
    Path("a.csv").write_text("\n".join(["p,q,r,s", *rows]))
    columns = "--deformation p,q --load 3 --load 4 --deformation-kind stretch --load-kind stress"
    assert run(f"fit a.csv -m neo-hookean --json {columns}").json["params"]["mu0"] == approx(1)


def test_unit_converts_the_moduli(run):
    result = run("fit treloar --unit kPa --json").json
    assert (result["params"]["C1"], result["unit"]) == (approx(2.4401 * 98.0665, rel=1e-4), "kPa")


def test_cleaning_is_on_unless_turned_off(run, treloar):
    points = [(1.03, 0.05), *zip(treloar.stretch[1:], treloar.stress[1:], strict=True)]
    Path("a.csv").write_text("stretch,stress\n" + "".join(f"{x},{y}\n" for x, y in points))
    cleaned = run("fit a.csv --json")
    assert cleaned.json["max_error"] < 0.05
    assert "Left out 1 point near zero load" in cleaned.err
    assert run("fit a.csv --json --no-clean").json["max_error"] == approx(0.77, abs=0.01)


def test_cycle_chooses_the_loading(run, write_test):
    up = np.linspace(1, 3, 30)
    stretch = np.concatenate([up, up[::-1], up])
    write_test("a.csv", stretch=stretch, y=np.repeat([1, 0.7, 0.8], 30))
    assert run(f"{FIT} a.csv").json["params"]["C1"] == approx(0.3)
    assert run(f"{FIT} a.csv --cycle 2").json["params"]["C1"] == approx(0.24)


def test_slack_is_fitted_on_request(run, write_test):
    write_test("a.csv", x=lambda x: 1.03 * x)
    result = run(f"{FIT} a.csv --slack").json
    assert result["slack"] == approx([1.03])
    assert result["params"] == approx(TRUTH, rel=1e-5)
    assert re.search(r"slack.*\n.* 1\.03 ", run("fit a.csv -m mooney-rivlin --slack").out)


def test_options_of_the_fit(run):
    def fitted(options):
        return run(f"fit treloar --json {options}").json

    assert fitted("--objective minimax")["max_error"] == approx(0.0264, abs=5e-5)
    assert fitted("--method lm")["params"]["Jm"] == approx(78.33, abs=0.01)
    assert fitted("--bounds Jm=90:")["params"]["Jm"] == approx(90)
    assert fitted("--bounds Jm=60:70,C2=:1")["params"] == approx(
        rf.fit(rf.datasets.treloar(), "gg", fixed={"Jm": 70, "C2": 1}).params
    )
    assert fitted("--fixed Jm=inf --fixed C2=2")["params"]["C2"] == 2
    assert fitted("-m yeoh")["params"]["c2"] < 0
    assert fitted("-m yeoh --nonnegative")["params"]["c2"] == 0
    assert fitted("--objective absolute --space cauchy")["space"] == "cauchy"
    assert list(fitted("-m gent+ogden-1")["params"]) == ["C1", "Jm", "mu1", "alpha1"]


def test_a_minimax_fit_gets_its_standard_errors_from_the_bootstrap(run):
    assert "--bootstrap" in run("fit treloar --objective minimax").out
    resampled = run("fit treloar --objective minimax --bootstrap 200 --json").json["bootstrap"]
    assert 0 < resampled["stderr"]["Jm"] < math.inf
    assert resampled["intervals"]["Jm"][0] < 78 < resampled["intervals"]["Jm"][1]


def test_the_report_shows_the_slack_and_the_bootstrap(run, write_test):
    write_test("a.csv", x=lambda x: 1.0375 * x, y=1 + 1e-6 * np.cos(np.arange(12)))
    run("fit a.csv -m mooney-rivlin --slack --bootstrap 50 --report a.html")
    page = Path("a.html").read_text(encoding="utf-8")
    assert re.search(r"slack[^<]*1\.0375", page)
    assert "bootstrap" in page
