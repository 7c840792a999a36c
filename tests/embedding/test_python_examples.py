"""The numbers that docs/embedding.md promises from Python."""

import numpy as np
import pytest

from support.programs import manual_blocks


def test_the_examples_give_what_they_say():
    pytest.importorskip("felupe")
    page = {}
    for block in manual_blocks("python"):
        exec(block, page)
    assert page["point"].cauchy[0, 0, 1] == pytest.approx(3.935, abs=5e-4)
    assert page["point"].status.tolist() == [0, 8]
    # Bonded ends stiffen the unit cube, but less than holding both of its sides would.
    stretch, material = 1 + page["moves"], page["material"]
    assert (page["forces"] > material.stress(stretch)).all()
    assert (page["forces"] < 1.2 * material.stress(stretch, "pure-shear")).all()
    found = page["found"]
    np.testing.assert_allclose([found.coefficients[0], 1 / found.alpha[0]], [0.4, 30], rtol=1e-6)
