"""The elastic constants of W = mu0 tr E^2 + A/3 tr E^3 + D (tr E^2)^2 + ..."""

from __future__ import annotations

from .._inputs import FloatArray
from .kinds import KINDS
from .model import Model


def elastic_constants(model: Model, values: FloatArray) -> tuple[float, float, float]:
    """mu0, A and D of `model`, for values in the order of its parameters."""
    index = model.parameter_names.index
    remaining = values.copy()
    parts = []
    for term in model.terms:
        constants = KINDS[term.kind].constants
        coefficient, *shape = (float(values[index(name)]) for name in term.parameter_names)
        if constants and coefficient:
            parts.append([coefficient * constant for constant in constants(*shape)])
            remaining[index(term.coefficient)] = 0
    w1, w2, w11, w12, w22 = model.compiled.rest_derivatives(remaining)
    parts.append([2 * (w1 + w2), -8 * (w1 + 2 * w2), 2 * (w1 + 3 * w2 + w11 + 2 * w12 + w22)])
    mu0, a, d = map(sum, zip(*parts, strict=True))
    return mu0, a, d
