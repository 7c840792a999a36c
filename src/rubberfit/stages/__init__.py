"""The method of Destrade, Saccomandi and Sgura (2017), one function a stage.

The stages take a curve as it is. `rubberfit.study` cleans it first and then runs them all.
"""

from .hardening import Hardening, fit_hardening
from .mooney import MooneyPlot, mooney_plot
from .regimes import Regimes, find_regimes
from .sensitivity import Sensitivity, scan_sensitivity
from .singularity import Singularity, find_singularity
from .small_strain import SmallStrain, fit_small_strain
from .whole_range import WholeRange, fit_whole_range

__all__ = [
    "Hardening",
    "MooneyPlot",
    "Regimes",
    "Sensitivity",
    "Singularity",
    "SmallStrain",
    "WholeRange",
    "find_regimes",
    "find_singularity",
    "fit_hardening",
    "fit_small_strain",
    "fit_whole_range",
    "mooney_plot",
    "scan_sensitivity",
]
