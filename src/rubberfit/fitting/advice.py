"""Warnings about a fit, each with what to do."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .result import Fit


def warnings_about(fit: Fit) -> tuple[str, ...]:
    """Every warning that applies."""
    return (*_zero_terms(fit), *_bounds(fit), *_alternatives(fit))


def _zero_terms(fit: Fit) -> Iterator[str]:
    for name in fit.zero_terms:
        yield f"{name} is zero, so its term does nothing. A model with fewer terms fits as well."


def _bounds(fit: Fit) -> Iterator[str]:
    for name in fit.at_bounds:
        value = fit.params[name]
        if math.isinf(value):
            yield (
                f"{name} is infinite: these data show no limiting stretch, so the material never "
                "locks. Test to a larger strain if the part will reach one."
            )
        elif name not in fit.zero_terms:
            yield f"{name} ended on a bound, at {value:.6g}. Widen it, or try another model."


def _alternatives(fit: Fit) -> Iterator[str]:
    shapes = [p.name for p in fit.model.parameters if not p.is_modulus]
    for material, _ in fit.alternatives:
        values = ", ".join(f"{name} = {material.params[name]:.4g}" for name in shapes)
        yield f"Another optimum fits about as well ({values}). Add a test in another mode."
