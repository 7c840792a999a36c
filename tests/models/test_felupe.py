"""Our materials inside FElupe."""

import pickle
import subprocess
import sys

import numpy as np
import pytest

import rubberfit as rf

fem = pytest.importorskip("felupe")

GENT_GENT = rf.Material("gent-gent", C1=2.44, C2=1.95, Jm=78.3)
OGDEN = rf.Material("ogden-3", mu1=4.1, alpha1=1.3, mu2=0.03, alpha2=5, mu3=0.1, alpha3=-2)
BOTH = pytest.mark.parametrize("material", [GENT_GENT, OGDEN], ids=["gent-gent", "ogden"])


def gradients(*points):
    noise = np.random.default_rng(0).uniform(-0.3, 0.3, (3, 3, *points))
    return np.eye(3).reshape(3, 3, *[1] * len(points)) + noise


def clamped_cube(n=4):
    field = fem.FieldContainer([fem.Field(fem.RegionHexahedron(fem.Cube(n=n)), dim=3)])
    boundaries = fem.dof.uniaxial(field, clamped=True, return_loadcase=False)
    return field, boundaries


def newton(solid, boundaries, move):
    boundaries["move"].update(move)
    dof0, dof1 = fem.dof.partition(solid.field, boundaries)
    ext0 = fem.dof.apply(solid.field, boundaries, dof0)
    return fem.newtonraphson(items=[solid], dof0=dof0, dof1=dof1, ext0=ext0, tol=1e-11, verbose=0)


@BOTH
@pytest.mark.parametrize("formulation", ["nearly incompressible", "displacement"])
def test_a_clamped_cube_converges_quadratically(material, formulation):
    field, boundaries = clamped_cube()
    if formulation == "displacement":
        solid = fem.SolidBody(material.felupe(bulk_modulus=50), field)
    else:
        solid = fem.SolidBodyNearlyIncompressible(material.felupe(), field, bulk=5000)
    for move in (0.3, 0.6, 0.9, 1.2):
        residuals = np.array(newton(solid, boundaries, move).fnorms)
        assert len(residuals) <= 6
        # Until rounding takes over, each residual is within a constant of the last one squared.
        assert (residuals[1:] < np.maximum(10 * residuals[:-1] ** 2, 1e-12))[1:].all(), residuals


def test_agrees_with_felupes_own_ogden():
    theirs = fem.Hyperelastic(fem.ogden, mu=[4.1, 0.03, 0.1], alpha=[1.3, 5, -2])
    x = [gradients(8, 9), None]
    # FElupe parts equal eigenvalues by about 1e-8, which limits the agreement.
    np.testing.assert_allclose(OGDEN.felupe().gradient(x)[0], theirs.gradient(x)[0], atol=1e-5)
    np.testing.assert_allclose(OGDEN.felupe().hessian(x)[0], theirs.hessian(x)[0], atol=1e-3)


@BOTH
@pytest.mark.parametrize("points", [(), (5,), (8, 9)])
def test_is_the_material_point_with_its_axes_first(material, points):
    f, statevars = gradients(*points), np.zeros((0, *points))
    umat = pickle.loads(pickle.dumps(material.felupe(bulk_modulus=30)))
    point = material.point(np.moveaxis(f, (0, 1), (-2, -1)), bulk_modulus=30)
    stress, kept = umat.gradient([f, statevars])
    assert kept is statevars
    np.testing.assert_array_equal(umat.function([f, statevars])[0], point.energy)
    np.testing.assert_array_equal(np.moveaxis(stress, (0, 1), (-2, -1)), point.stress)
    tangent = umat.hessian([f, statevars])[0]
    np.testing.assert_array_equal(np.moveaxis(tangent, range(4), range(-4, 0)), point.tangent)


def test_a_buffer_is_reused_only_if_it_fits():
    umat, f = GENT_GENT.felupe(), gradients(8, 9)
    expected = umat.gradient([f, None])[0]
    buffer = np.empty_like(f)
    assert umat.gradient([f, None], out=buffer)[0] is buffer
    for unfit in (f, buffer[..., :4], np.asfortranarray(buffer), buffer.astype(np.float32)):
        stress = umat.gradient([f, None], out=unfit)[0]
        assert stress is not unfit
        np.testing.assert_array_equal(stress, expected)


def test_locking_stops_the_solver_with_its_cause():
    field, boundaries = clamped_cube(n=2)
    solid = fem.SolidBody(rf.Material("gent", C1=1, Jm=0.5).felupe(bulk_modulus=50), field)
    with pytest.raises(ValueError, match=r"locks|NaN"):
        newton(solid, boundaries, 3.0)
    with pytest.raises(rf.RubberfitError, match=r"8 of 8 quadrature points.*locks"):
        solid.evaluate.hessian(field)


@pytest.mark.skipif(not hasattr(fem, "CutbackPlugin"), reason="this FElupe cannot cut a step")
def test_felupe_cuts_a_step_that_overshoots():
    def pull(steps, plugins):
        field, boundaries = clamped_cube(n=3)
        solid = fem.SolidBodyNearlyIncompressible(GENT_GENT.felupe(), field, bulk=500)
        ramp = {boundaries["move"]: np.linspace(0, 2, steps + 1)}
        job = fem.Job([fem.Step([solid], ramp=ramp, boundaries=boundaries)], plugins=plugins)
        job.evaluate(verbose=0)
        return field[0].values

    with pytest.raises(rf.RubberfitError, match="no tangent"):
        pull(1, [])
    np.testing.assert_allclose(pull(1, [fem.CutbackPlugin()]), pull(10, []), atol=1e-7)


def test_two_dimensional_gradients_are_refused():
    with pytest.raises(rf.RubberfitError, match="FieldPlaneStrain"):
        GENT_GENT.felupe().gradient([np.ones((2, 2, 4, 1)), None])


def test_the_package_does_not_import_felupe():
    script = (
        "import sys, rubberfit; rubberfit.Material('nh', mu0=1).felupe();"
        "sys.exit('felupe' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
