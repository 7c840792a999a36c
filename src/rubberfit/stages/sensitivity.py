"""How the error of the small-strain models grows with the number of points fitted."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._core import solver
from .._inputs import FloatArray, IntArray, frozen
from .._json import plain
from ..curves.curve import Curve
from ..errors import RubberfitError
from ..fitting.options import residual_codes
from ..fitting.rows import Rows
from ..fitting.tables import Test
from ..models.catalogue import get_model
from ._points import scannable, tension_points
from ._results import ByModel, Result, percent, table

#: The models that add a term in I2 to the neo-Hookean one. The first is a line in the Mooney plot.
I2_MODELS = ("mooney-rivlin", "gent-thomas", "carroll")

LEAST_N0 = 3

#: The objective of every stage, as the solver numbers it.
RELATIVE = residual_codes("relative", "engineering")


@dataclass(frozen=True, eq=False, repr=False)
class Sensitivity(Result):
    """`max_error[model][i]` is for a fit to the first `counts[i]` points, up to `stretch[i]`."""

    counts: IntArray
    stretch: FloatArray
    max_error: Mapping[str, FloatArray]

    def to_dict(self) -> dict[str, Any]:
        """Plain data for JSON."""
        return {
            "counts": self.counts.tolist(),
            "stretch": self.stretch.tolist(),
            "max_error": {model: plain(errors) for model, errors in self.max_error.items()},
        }

    def __str__(self) -> str:
        rows = [("points", "stretch", *self.max_error)]
        rows += [
            (str(count), f"{stretch:.3g}", *map(percent, errors))
            for count, stretch, *errors in zip(
                self.counts, self.stretch, *self.max_error.values(), strict=True
            )
        ]
        return f"Largest error of a fit to the first points\n{table(rows, '>' * len(rows[0]))}"


def scan_sensitivity(curve: Curve) -> Sensitivity:
    """Fit the three I2 models to the first 3, 4, ... points in tension.

    A curve of more than 400 points is first averaged in bins of stretch.
    """
    points, counts = scannable(tension_points(curve))
    first = LEAST_N0 - 1
    lengths = np.arange(LEAST_N0, len(points) + 1)
    errors = {}
    if len(lengths):
        # Checked points need no `fit_batch`, which would take three times as long.
        stress = np.repeat(points.stress[None], len(lengths), axis=0)
        test = Test("uniaxial", points.stretch[None], stress, None, lengths, 1.0)
        block = test.block(0, len(lengths))
        for model in map(get_model, I2_MODELS):
            rows = Rows._empty(model, len(lengths))
            outputs = rows._outputs()
            if status := solver.fit_batch(model.compiled, block, *RELATIVE, outputs, 0, len(rows)):
                raise RubberfitError(f"Cannot fit {model.name}. {solver.status_message(status)}")
            errors[model.name] = frozen(rows.max_error)
    return Sensitivity(counts[first:], points.stretch[first:], ByModel(errors.items()))
