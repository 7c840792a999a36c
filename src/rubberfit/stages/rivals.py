"""Energies that stiffen without ever locking, against which a limit stretch must prove itself.

Almost any convex curve can be described with a limit beyond its end. The limit means something
only if a law without one does worse.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from contextlib import suppress
from functools import cache

from ..curves.curve import Curve
from ..errors import RubberfitError
from ..fitting.single import fit
from ..models import terms
from ..models.catalogue import get_model
from ..models.model import Model
from .sensitivity import I2_MODELS
from .whole_range import WholeRange

_STEEPEST = 12.0  # The power of I1.
_PARAMETERS = 4


def needs_limit(whole: WholeRange) -> bool:
    """Whether models that lock fit the curve clearly better than models that do not."""
    curve = whole.curve
    power, locking = _least_rss(curve, _power_laws()), whole.least_squares.rss
    if _evidence(curve, locking, power) <= 2:
        # The rivals have one parameter more, so give the locking models a neo-Hookean term too.
        locking = _least_rss(curve, _locking())
        if _evidence(curve, locking, min(power, _least_rss(curve, _exponentials()))) <= 4:
            return False
    # Two Ogden terms can mimic much, so they count only where they are clearly the better.
    return _evidence(curve, locking, _least_rss(curve, [_ogden()])) > -4


def rss_without_limit(curve: Curve) -> float:
    """The least sum of squares of a power law, an exponential or two moderate Ogden terms."""
    return _least_rss(curve, (*_power_laws(), *_exponentials(), _ogden()))


def _evidence(curve: Curve, rss: float, rival: float) -> float:
    """Twice the log of the likelihood ratio. Beyond 100 points, misfit counts more than chance."""
    floor = 1e-20 * len(curve)
    return (min(len(curve), 100) - _PARAMETERS) * math.log((rival + floor) / (rss + floor))


def _least_rss(curve: Curve, models: Iterable[Model]) -> float:
    least = 1e100
    for model in models:
        with suppress(RubberfitError):
            least = min(least, fit(curve, model).rss)
    return least


@cache
def _power_laws() -> tuple[Model, ...]:
    return tuple(get_model(f"{name}-hardening").with_bounds(n=(1, _STEEPEST)) for name in I2_MODELS)


@cache
def _exponentials() -> tuple[Model, ...]:
    return tuple(get_model(name) + terms.demiray() for name in I2_MODELS)


@cache
def _ogden() -> Model:
    return get_model("ogden-2").with_bounds(alpha1=(-4, _STEEPEST), alpha2=(-4, _STEEPEST))


@cache
def _locking() -> tuple[Model, ...]:
    chains = terms.gent(), terms.dobrynin_carrillo()
    return tuple(get_model(name) + chain for name in I2_MODELS for chain in chains)
