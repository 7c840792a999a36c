"""Calibrate hyperelastic materials from test curves, with no starting guess."""

from . import datasets
from ._linking import get_include, get_library
from .curves.cleaning import Cleaning
from .curves.curve import Curve
from .curves.reading.api import read, read_all, read_specimens
from .errors import RubberfitError, RubberfitWarning
from .fitting.problem import Problem
from .models import terms
from .models.catalogue import get_model, model_names
from .models.material import Material
from .models.model import Model
from .models.point import MaterialPoint

__version__ = "0.1.0"

__all__ = [
    "Cleaning",
    "Curve",
    "Material",
    "MaterialPoint",
    "Model",
    "Problem",
    "RubberfitError",
    "RubberfitWarning",
    "datasets",
    "get_include",
    "get_library",
    "get_model",
    "model_names",
    "read",
    "read_all",
    "read_specimens",
    "terms",
]
