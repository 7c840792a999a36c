"""Test modes: their names, and the principal stretches that each imposes."""

from __future__ import annotations

import re

import numpy as np

from ._inputs import FloatArray, finite_array
from .errors import RubberfitError, unknown_name

#: In the order of `rf_mode` in rubberfit.h.
MODES = ("uniaxial", "equibiaxial", "pure-shear", "simple-shear", "biaxial")

#: The modes that one stretch describes, in which stability and predictions are reported.
STRETCH_MODES = MODES[:3]

_OTHER_NAMES = {
    "uniaxial": "tension tensile compression compressive simple-tension simple-extension "
    "simple-compression uniaxial-tension uniaxial-extension uniaxial-compression ut uc ux",
    "equibiaxial": "equi-biaxial equal-biaxial equibiaxial-tension equi-biaxial-tension "
    "equibiaxial-extension inflation bulge et eb ebt",
    "pure-shear": "planar planar-tension planar-shear planar-compression plane-strain "
    "plane-strain-tension plane-strain-compression strip-biaxial ps",
    "simple-shear": "lap-shear quad-shear ss",
    "biaxial": "general-biaxial biaxial-tension unequal-biaxial",
}
_MODE_BY_LETTERS = {
    name.replace("-", ""): mode
    for mode, names in _OTHER_NAMES.items()
    for name in (mode, *names.split())
}


def mode_name(mode: object) -> str:
    """The entry of `MODES` that `mode` stands for, whatever its case and punctuation."""
    if not isinstance(mode, str):
        raise unknown_name("mode", mode, MODES)
    if mode in MODES:
        return mode
    letters = re.sub(r"[\s_-]", "", mode.lower())
    if letters == "shear":
        raise RubberfitError(
            "The mode 'shear' is ambiguous. Use 'pure-shear' for a wide strip pulled in its "
            "plane (planar tension), or 'simple-shear' for faces that slide past each other."
        )
    if letters not in _MODE_BY_LETTERS:
        raise unknown_name("mode", mode, MODES)
    return _MODE_BY_LETTERS[letters]


def checked_stretch(stretch: object, mode: str) -> FloatArray:
    """`stretch` as an array that is valid in `mode`, which is an entry of `MODES`."""
    array = finite_array(stretch, "stretch")
    if mode == "biaxial" and array.shape[-1:] != (2,):
        raise RubberfitError(
            f"General biaxial data need two stretches a point, shape (m, 2), not {array.shape}. "
            "If both stretches are equal, use mode='equibiaxial'."
        )
    if mode != "simple-shear" and array.size and array.min() <= 0:
        index = np.argwhere(np.atleast_1d(array) <= 0)[0]
        raise RubberfitError(
            f"stretch must be positive, but is {np.atleast_1d(array)[tuple(index)]:g} at index "
            f"{index[0]}. If these are strains, add 1: stretch = 1 + engineering strain."
        )
    return array


def principal_stretches(stretch: FloatArray, mode: str) -> FloatArray:
    """The three principal stretches along a new last axis; the third direction is free."""
    if mode == "biaxial":
        first, second = stretch[..., 0], stretch[..., 1]
    elif mode == "simple-shear":
        first, second = np.exp(np.arcsinh(stretch / 2)), np.ones_like(stretch)
    else:
        power = {"uniaxial": -0.5, "equibiaxial": 1.0, "pure-shear": 0.0}[mode]
        first, second = stretch, stretch**power
    with np.errstate(over="ignore", divide="ignore"):
        return np.stack([first, second, 1 / (first * second)], axis=-1)
