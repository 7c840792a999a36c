"""Conversion between units of stress."""

from __future__ import annotations

import functools
from typing import Any

from ..errors import RubberfitError


@functools.cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


def stress_factor(source: str, target: str) -> float:
    """What a stress in `source` is multiplied by to give it in `target`."""
    if source == target:
        return 1.0
    try:
        return float(_registry().Quantity(1.0, source).to(target).magnitude)
    except Exception:
        raise RubberfitError(
            f"Cannot convert a stress from {source!r} to {target!r}. "
            "Use units such as MPa, kPa, Pa, psi or kgf/cm^2."
        ) from None
