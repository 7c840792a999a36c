"""Test curves that ship with the package."""

from __future__ import annotations

from .curves.curve import Curve

__all__ = ["treloar"]

# fmt: off
_TRELOAR_STRETCH = (
    1.02, 1.12, 1.24, 1.39, 1.58, 1.9, 2.18, 2.42, 3.02, 3.57, 4.03, 4.76,
    5.36, 5.75, 6.15, 6.4, 6.6, 6.85, 7.05, 7.15, 7.25, 7.4, 7.5, 7.6,
)
_TRELOAR_STRESS = (
    0.26, 1.37, 2.3, 3.23, 4.16, 5.1, 6.0, 6.9, 8.8, 10.7, 12.5, 16.2,
    19.9, 23.6, 27.4, 31.0, 34.8, 38.5, 42.1, 45.8, 49.6, 53.3, 57.0, 64.4,
)
# fmt: on


def treloar() -> Curve:
    """Treloar's (1944) vulcanised rubber in tension, as Destrade, Saccomandi and Sgura list it.

    Their paper labels these 24 stresses N/mm^2, but they are in kgf/cm^2.
    """
    return Curve(_TRELOAR_STRETCH, _TRELOAR_STRESS, unit="kgf/cm^2", name="Treloar 1944")
