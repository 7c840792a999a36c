"""The numbers that docs/embedding.md promises from Python."""

from types import SimpleNamespace

import numpy as np
import pytest
from support.programs import manual_blocks

fem = pytest.importorskip("felupe")
tensors = pytest.importorskip("tensortrax.math")


def gent_gent(C, C1, C2, Jm):
    C = tensors.linalg.det(C) ** (-1 / 3) * C
    i1 = tensors.trace(C)
    i2 = (i1**2 - tensors.trace(C @ C)) / 2
    return -C1 * Jm / 2 * tensors.log(1 - (i1 - 3) / Jm) + 1.5 * C2 * tensors.log(i2 / 3)


def test_the_examples_give_what_they_say():
    page = {}
    for block in manual_blocks("python"):
        exec(block, page)
    assert page["point"].cauchy[0, 0, 1] == pytest.approx(3.935, abs=5e-4)
    assert page["point"].status.tolist() == [0, 8]
    # The same block, with FElupe's automatic derivatives of the same energy.
    umat = fem.Hyperelastic(gent_gent, **page["material"].params)
    peer = SimpleNamespace(felupe=lambda: umat, mu0=page["material"].mu0)
    np.testing.assert_allclose(page["forces"], page["pull_block"](peer, page["moves"]), rtol=1e-8)
    found = page["found"]
    np.testing.assert_allclose([found.coefficients[0], 1 / found.alpha[0]], [0.4, 30], rtol=1e-6)
