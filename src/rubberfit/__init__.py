"""Calibrate hyperelastic materials from test curves, with no starting guess."""

from . import datasets
from .curves.cleaning import Cleaning
from .curves.curve import Curve
from .curves.reading.api import read, read_all, read_specimens
from .errors import RubberfitError

__version__ = "0.1.0"

__all__ = [
    "Cleaning",
    "Curve",
    "RubberfitError",
    "datasets",
    "read",
    "read_all",
    "read_specimens",
]
