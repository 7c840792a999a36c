from pathlib import Path

import pytest

from rubberfit.export import TARGETS

VALUES = "export mooney-rivlin C1=0.32 C2=0.03"


def test_a_model_and_its_values(run):
    card = run(f"{VALUES} --code abaqus --bulk-modulus 2000 --name NR60 --unit MPa").out
    # C10 = C1/2, C01 = C2/2 and D1 = 2/K.
    assert card.endswith("NAME=NR60\n*HYPERELASTIC, MOONEY-RIVLIN\n0.16, 0.015, 0.001\n")
    assert "Unit of stress: MPa" in card


def test_the_values_unit_is_converted_to_the_cards(run):
    card = run(f"{VALUES} unit=MPa --unit kPa --code abaqus --poisson 0.5").out
    assert [float(x) for x in card.splitlines()[-1].split(",")] == [160, 15, 0]


@pytest.mark.parametrize("code", TARGETS)
def test_a_saved_fit_goes_to_every_target(run, write_test, code):
    write_test("a.csv")
    run("fit a.csv -m mooney-rivlin --save fit.json")
    assert not run(f"export fit.json --code {code} -o card").out
    assert "C1 = 0.3," in Path("card").read_text()


def test_a_fit_can_be_piped(run, write_test):
    write_test("a.csv")
    fit = run("fit a.csv -m mooney-rivlin --json").out
    card = run("export - --code ccx --bulk-modulus 2000", stdin=fit.encode()).out
    assert [float(x) for x in card.splitlines()[-1].split(",")] == pytest.approx([0.15, 0.05, 1e-3])


def test_a_warning_is_a_message(run):
    run("study treloar --save fit.json")
    outcome = run("export fit.json --code abaqus")
    assert outcome.err.startswith("Warning: ")
    assert "abaqus-uhyper" in outcome.err
    assert "febio" in run("export fit.json --code ls-dyna", status=1).err


def test_a_fit_with_no_unit_is_not_given_one(run, write_test):
    write_test("a.csv", header="stretch,stress")
    run("fit a.csv -m yeoh --save fit.json")
    assert "state no unit" in run("export fit.json --code abaqus --unit Pa", status=1).err


def test_a_data_file_is_not_a_saved_fit(run, write_test):
    write_test("a.csv")
    assert "--save" in run("export a.csv --code abaqus", status=1).err
