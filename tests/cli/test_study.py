import re

import pytest


def test_treloar_shows_every_stage_with_the_papers_numbers(run):
    out = run("study treloar").out
    for expected in (
        r"Moduli are in kgf/cm\^2",
        r"N0 = 7 +1\.02 to 2\.18",
        r"mooney-rivlin +1\.70% +C1=1\.7725 +C2=2\.7042\n +W = C1/2 \(I1 - 3\) \+ C2/2 \(I2 - 3\)",
        r"gent-thomas-hardening +\d",
        r"Verdict: FJC",
        r"gent-gent +3\.38% +C1=2\.4401 +C2=1\.9511 +Jm=78\.332",
        r"whole range +gent-gent +4\.391",
    ):
        assert re.search(expected, out), expected


def test_regimes_can_be_overruled(run):
    regimes = run("study treloar --json --n0 6 --np 4 --nf 0").json["regimes"]
    assert (regimes["n0"], regimes["n_p"], regimes["n_f"]) == (6, 4, 0)
    assert "--n0" in run("study treloar --n0 99", status=1).err


def test_missing_regimes_are_reported(run, write_test):
    write_test("a.csv")
    assert re.search("limiting chain +Nf = 0 +missing", run("study a.csv").out)
    write_test("b.csv", "equibiaxial")
    assert "only the whole-range models" in run("study b.csv:equibiaxial").out


@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        ("soro_dragon_skin_20.csv", "", "rubberfit compare"),
        ("soro_ecoflex_00-30.csv", "", "rubberfit compare"),
        ("instron_ecoflex10_compression.csv", "", "compression"),
        ("instron_vhb4910_load_unload_gbk.csv", "--area 22 --length 80", "missing"),
    ],
)
def test_real_files_end_in_an_answer(run, outside_data, name, options, expected):
    out = run(f"study {options}", outside_data / "raw" / name).out
    assert "Best over the whole range" in out
    assert expected in out


def test_a_file_without_geometry_names_the_flags(run, outside_data):
    err = run("study", outside_data / "raw" / "instron_vhb4910_load_unload_gbk.csv", status=1).err
    assert "--length" in err
    assert "--area" in err
    assert "=" not in err
