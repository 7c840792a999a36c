"""FElupe's `optimize`, which differentiates the energy with tensortrax."""

import pytest

from .registry import solver


def _optimize(material, stretch, stress):
    # MINPACK takes far fewer steps here than FElupe's default, the trust-region method.
    options = {"incompressible": True, "relative": True, "method": "lm"}
    return material.optimize(ux=[stretch, stress], **options)[1].x


@solver("FElupe", "gent-gent")
def gent_gent(stretch, stress, start):
    felupe, tm = pytest.importorskip("felupe"), pytest.importorskip("tensortrax.math")

    def energy(C, C1, C2, Jm):
        i1 = tm.trace(C)
        i2 = (i1**2 - tm.trace(C @ C)) / 2
        return -C1 * Jm / 2 * tm.log(1 - (i1 - 3) / Jm) + 1.5 * C2 * tm.log(i2 / 3)

    C1, C2, Jm = start
    return _optimize(felupe.Hyperelastic(energy, C1=C1, C2=C2, Jm=Jm), stretch, stress)


@solver("FElupe", "ogden-3")
def ogden(stretch, stress, start):
    felupe = pytest.importorskip("felupe")
    material = felupe.Hyperelastic(felupe.ogden, mu=list(start[::2]), alpha=list(start[1::2]))
    return _optimize(material, stretch, stress).reshape(2, -1).T.ravel()
