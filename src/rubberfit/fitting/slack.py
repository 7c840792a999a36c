"""Fits an offset of the origin together with the material.

A specimen that first takes load at the recorded stretch s has the true stretch recorded / s. For
each trial s the material is fitted globally, which leaves a search over one number a curve. It
runs in the offset |log s|, counted positive where the load starts late, as with slack.

A slack specimen carries nothing, so during the search a point inside the slack is held at stretch
1. Its residual then stops changing, and no offset can gain by swallowing points.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._inputs import FloatArray
from ..curves.curve import Curve
from ..errors import RubberfitError
from ..models.model import Model
from ..modes import STRETCH_MODES
from .joining import join
from .result import Fit
from .single import fit

_LOW_LOAD = 0.25  # Of the peak. No slack reaches further.
_LARGEST_PRELOAD = 0.3  # In log stretch.
_GAPS = np.geomspace(1e-3, 1, 16)  # From the origin to the first point, of the widest allowed.
_STRAY = 0.02  # How far a one-sided record may pass its origin, as a fraction of its range.
_PROBE = 0.1  # Of the first point's strain.
_SIGNIFICANT = 16.0  # The F ratio at which an offset is worth suggesting.
_NEGLIGIBLE = 0.005  # An rms error too small to be worth mending.


class SlackFit(NamedTuple):
    """`fit` is to the corrected curves: each one's stretch is divided by its entry of `factors`."""

    fit: Fit
    factors: tuple[float, ...]

    def __repr__(self) -> str:
        factors = ", ".join(f"{factor:.5g}" for factor in self.factors)
        return f"Slack: stretch divided by {factors}\n{self.fit!r}"


def fit_slack(curves: Curve | Iterable[Curve], model: str | Model, **options: Any) -> SlackFit:
    """Fit `model` and, for each curve, the recorded stretch at which it first takes load.

    The options are those of `fit`, and nothing is cleaned. Points inside the slack are left out.
    Curves in simple shear or general biaxial loading keep their origin, and have the factor 1.
    """
    from scipy.optimize import minimize, minimize_scalar

    joined = join(curves, options.pop("weights", None))
    options["weights"], listed = joined.weights, joined.curves
    plain = fit(listed, model, **options)  # It names any fault in the data or the options.
    free = [i for i, curve in enumerate(listed) if curve.mode in STRETCH_MODES]
    if not free:
        raise RubberfitError(
            "Slack is a factor on the stretch, so it needs a uniaxial, equibiaxial or pure-shear "
            f"curve, not {listed[0].mode}. Fit without slack."
        )
    if plain.points <= len(plain.params) - len(plain.fixed) + len(free):
        raise RubberfitError(
            f"{plain.points} points are too few to fit both {plain.model.name} and the slack. "
            "Measure more points, or fit without slack."
        )
    signs = np.array([_direction(listed[i]) for i in free])

    def factors_at(offsets: FloatArray) -> list[float]:
        factors = np.ones(len(listed))
        factors[free] = np.exp(signs * offsets)
        return [float(factor) for factor in factors]

    def cost(offsets: FloatArray) -> float:
        return _cost(listed, factors_at(offsets), model, options) / _objective(plain)

    offsets = np.zeros(len(free))
    if _objective(plain) > 0:
        for k in [*range(len(free))] * min(len(free), 2):
            along = _along(cost, offsets, k)
            trials = np.unique(np.append(_trial_offsets(listed[free[k]]), offsets[k]))
            costs = [along(trial) for trial in trials]
            best = int(np.argmin(costs))
            around = trials[max(best - 1, 0)], trials[min(best + 1, len(trials) - 1)]
            found = minimize_scalar(along, bounds=around, method="bounded", options={"xatol": 1e-9})
            offsets[k] = found.x if found.fun < costs[best] else trials[best]
        if len(free) > 1:  # The offsets pull on each other through the material.
            simplex = offsets + 1e-3 * np.eye(len(free) + 1, len(free), -1)
            settings: Any = {"initial_simplex": simplex, "xatol": 1e-7, "adaptive": True}
            offsets = minimize(cost, offsets, method="Nelder-Mead", options=settings).x
    factors = factors_at(offsets)
    corrected = [_without_slack(*pair) for pair in zip(listed, factors, strict=True)]
    return SlackFit(fit(corrected, model, **options), tuple(factors))


def suggest_slack(plain: Fit) -> float | None:
    """The slack factor, if it would halve the sum of squares of a default fit to one curve."""
    curve, rss = plain.curves[0], plain.rss
    spare = plain.points - len(plain.model.parameters) - 1
    if curve.mode not in STRETCH_MODES or spare < 2 or plain.max_error < 2 * _NEGLIGIBLE:
        return None
    # Two more fits give a parabola. Where its floor is hardly lower, the search can be spared.
    step = 1 + _PROBE * float(abs(curve.stretch - 1).min())
    low, high = (_cost((curve,), (factor,), plain.model, {}) for factor in (1 / step, step))
    if (high - low) ** 2 < 8 * (high + low - 2 * rss) * rss / 4 < math.inf:
        return None
    try:
        corrected, (factor,) = fit_slack(curve, plain.model)
    except RubberfitError:
        return None
    remaining = _cost((curve,), (factor,), plain.model, {})
    clear = rss - remaining > remaining * max(1, _SIGNIFICANT / spare)
    return factor if clear and plain.rms_error > max(_NEGLIGIBLE, corrected.rms_error) else None


def shifted(curve: Curve, factor: float) -> Curve:
    """Every point with its stretch divided by `factor`. Those inside the slack get stretch 1."""
    if factor == 1:
        return curve
    stretch = curve.stretch / factor
    lowest, highest = math.log(curve.stretch.min()), math.log(curve.stretch.max())
    # A curve that runs from compression through to tension has no slack part, only an offset.
    if lowest > -_STRAY * highest:
        stretch = np.maximum(stretch, 1)
    elif highest < -_STRAY * lowest:
        stretch = np.minimum(stretch, 1)
    return curve._with(stretch, curve.stress, curve.std)


def _without_slack(curve: Curve, factor: float) -> Curve:
    moved = shifted(curve, factor)
    return curve if moved is curve else moved[moved.stretch != 1]


def _cost(
    curves: Sequence[Curve], factors: Sequence[float], model: str | Model, options: dict[str, Any]
) -> float:
    moved = [shifted(*pair) for pair in zip(curves, factors, strict=True)]
    try:
        return _objective(fit(moved, model, **options))
    except RubberfitError:
        return math.inf


def _objective(result: Fit) -> float:
    return result.max_error if result.objective == "minimax" else result.rss


def _along(
    cost: Callable[[FloatArray], float], offsets: FloatArray, k: int
) -> Callable[[float], float]:
    """The cost as a function of offset `k` alone, kept finite for the line search."""
    chosen = np.arange(len(offsets)) == k
    return lambda offset: min(cost(np.where(chosen, offset, offsets)), 1e30)


def _direction(curve: Curve) -> int:
    """1 if the curve is mainly in tension, and -1 if in compression."""
    return 1 if curve.stretch.max() * curve.stretch.min() >= 1 else -1


def _trial_offsets(curve: Curve) -> FloatArray:
    """Ever closer to the first loaded point, where the valley is narrow, and among the next."""
    sign = _direction(curve)
    strain, load = sign * np.log(curve.stretch), sign * curve.stress
    loaded = (strain > 0) & (load > 0)
    if not loaded.any():
        return np.zeros(1)
    first = float(strain[loaded].min())
    last = float(strain[load >= _LOW_LOAD * load.max()].min())
    preload = min(_LARGEST_PRELOAD, float(strain.max()) / 2)
    return np.append(first - (first + preload) * _GAPS, np.linspace(first, max(first, last), 12))
