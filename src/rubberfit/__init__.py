"""Calibrate hyperelastic materials from test curves, with no starting guess."""

from . import datasets
from .curves.curve import Curve
from .errors import RubberfitError

__version__ = "0.1.0"

__all__ = [
    "Curve",
    "RubberfitError",
    "datasets",
]
