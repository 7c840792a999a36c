import rubberfit as rf


def test_every_model_is_shown_with_its_energy(run):
    out = run("models").out
    for name in rf.model_names():
        assert f"{name}\n  W = {rf.get_model(name).formula}\n" in out


def test_bounds_are_shown(run):
    assert "mu1 [0, inf]\n  Dimensionless: alpha1 [-30, 30]" in run("models Ogden-1").out
    (model,) = run("models ogden-1 --json").json
    assert model["parameters"][0] == {"name": "mu1", "lower": 0, "upper": "inf", "is_modulus": True}


def test_code_keeps_the_native_models(run):
    names = [model["name"] for model in run("models --code calculix --json").json]
    assert "ogden-3" in names
    assert not {"ogden-4", "gent-gent"} & set(names)
