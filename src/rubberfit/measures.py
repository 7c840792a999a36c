"""The paper's three spaces: how nominal stress maps to Cauchy and to Mooney stress."""

from __future__ import annotations

import numpy as np

from ._inputs import FloatArray
from .errors import unknown_name
from .modes import principal_stretches

#: In the order of `rf_space` in rubberfit.h. Engineering stress is nominal stress.
SPACES = ("engineering", "cauchy", "mooney")

_OTHER_NAMES = {"nominal": "engineering", "true": "cauchy", "reduced": "mooney"}


def space_name(space: object) -> str:
    """The entry of `SPACES` that `space` stands for."""
    name = str(space).lower()
    name = _OTHER_NAMES.get(name, name)
    if name not in SPACES:
        raise unknown_name("stress measure", space, (*SPACES, *_OTHER_NAMES))
    return name


def measure_factor(stretch: FloatArray, mode: str, space: str) -> FloatArray:
    """What nominal stress is multiplied by to give the stress of `space`.

    The Mooney stress is W1 + l2^2 W2, with l2 the transverse stretch: in uniaxial tension, the
    paper's g = stress / (2 (l - l^-2)). It has no value where the material is unstrained, and
    the factor is NaN there.
    """
    if space == "engineering" or (space == "cauchy" and mode == "simple-shear"):
        return np.ones_like(stretch)
    if space == "cauchy":
        return stretch
    if mode == "simple-shear":
        neo_hookean = stretch
    else:
        thickness = principal_stretches(stretch, mode)[..., 2]
        if mode == "biaxial":
            thickness = thickness[..., None]
        neo_hookean = stretch - thickness**2 / stretch
    return np.asarray(0.5 / np.where(neo_hookean == 0, np.nan, neo_hookean))
