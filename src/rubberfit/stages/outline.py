"""Reads the bounds of the three regimes from the shape of the Mooney plot.

Every rule compares levels of the Mooney stress g, so none depends on the unit of stress, on where
in stretch the material stiffens, or on how the curve was sampled.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .._inputs import FloatArray
from ._points import scannable
from .mooney import MooneyPlot, mooney_plot
from .sensitivity import LEAST_N0

LEAST_HARDENING = 5  # Points, for four parameters.
LEAST_N_F = 5  # Points, for three parameters of which two are hard to tell apart.

_LEAST_CHANGE = 0.02  # A smaller fall or rise of g is no regime, however clean the data.
_BENT = 0.02  # The rms departure from a line, beyond the noise, at which it is no longer a line.
_NEARLY_LOWEST = 0.05  # The line ends this fraction of the whole fall above the minimum.
_HARDENED = 1.15  # The upturn is complete where g stands this far above its minimum.
_LAST_CLIMB = 0.42  # Rapid stiffening starts this far from the minimum to the end, in log g,
_LAST_LOAD = 0.45  # and not below this fraction of the last stress.


class Outline(NamedTuple):
    """Counts of points, 0 for a regime that is missing."""

    n0: int
    hardened: int  # n0 + n_p, or 0 if there is no upturn.
    stiffening: int  # The last points, in which to look for a singularity.


def outline(plot: MooneyPlot) -> Outline:
    points, counts = scannable(plot.curve)
    total = len(plot.curve)
    if points is not plot.curve:
        plot = mooney_plot(points)
    size = len(points)
    if size < LEAST_N0 or points.stretch[-1] == points.stretch[0]:
        return Outline(0, 0, 0)
    level = np.log(plot.g)
    smooth = _smoothed(plot, level)
    lowest = int(smooth.argmin())
    level, smooth = level - smooth[lowest], smooth - smooth[lowest]
    # Few points cannot tell their own noise from the bend of the curve.
    least_change = max(_LEAST_CHANGE, min(3 * plot.noise, 15 * plot.noise / size**0.5))
    if size < 8:
        least_change = min(least_change, 0.03)

    # The first point is the worst measured, so it cannot make a regime on its own.
    falls = min(smooth[: lowest + 1].max(), 1.5 * level[1 : lowest + 2].max()) > least_change
    rises = smooth[-1] > least_change
    n0 = _linear_count(plot, np.exp(level), rises) if falls and lowest else 0
    hardened = stiffening = 0
    if rises and size >= LEAST_HARDENING:
        reached = lowest + int(np.abs(smooth[lowest:] - math.log(_HARDENED)).argmin()) + 1
        hardened = min(max(reached, n0 + 2, LEAST_HARDENING), size)
        n0 = min(n0, hardened - 1)
    if smooth[-1] > math.log(_HARDENED) and size > LEAST_N_F:
        climbing = smooth[lowest:] >= _LAST_CLIMB * smooth[-1]
        climbing &= points.stress[lowest:] >= _LAST_LOAD * points.stress[-1]
        last = max(int(np.count_nonzero(climbing)), LEAST_N_F)
        stiffening = total - int(counts[size - last - 1]) if last < size else total
    n0, hardened = (int(counts[count - 1]) if count else 0 for count in (n0, hardened))
    return Outline(n0, hardened, stiffening)


def _smoothed(plot: MooneyPlot, level: FloatArray) -> FloatArray:
    """log g with the noise taken out of its shallow part. The steep end needs no smoothing."""
    shallow = int(np.flatnonzero(level <= level[len(level) // 10 :].min() + 0.4)[-1]) + 1
    terms = min(5, shallow // 2)
    if terms < 3:
        return level
    x = np.log(plot.z[:shallow])
    basis = np.vander((2 * x - x[0] - x[-1]) / min(x[-1] - x[0], -1e-12), terms)
    normal = basis.T @ basis
    normal.flat[:: terms + 1] += 1e-9  # Repeated stretches may leave too few distinct ones.
    smooth = level.copy()
    smooth[:shallow] = basis @ np.linalg.solve(normal, level[:shallow] @ basis)
    return smooth


def _linear_count(plot: MooneyPlot, g: FloatArray, rises: bool) -> int:
    """N0, for a Mooney stress `g` in units of its minimum.

    The sensitivity analysis fits a line to the first 3, 4, ... points. The data follow it down
    until it nears the level of their minimum. There they must leave it, and the error jumps.
    That crossing is steep, so noise hardly moves it, whereas the error itself is mostly noise.
    """
    # Relative residuals of g = a + b z are a u + b v - 1. Running sums give every fit at once:
    # row 0 with all points, and row 1 without the first, whose error alone should not end the line.
    u = 1 / g
    v = u * (plot.z - plot.z[0])
    sums = np.array([u, v, u * u, u * v, v * v, np.ones_like(u)]).cumsum(axis=1)[:, None]
    su, sv, uu, uv, vv, used = (sums - sums[..., :1] * [[0], [1]])[..., LEAST_N0 - 1 :]
    determinant = np.maximum(uu * vv - uv * uv, 1e-30)
    a, b = (su * vv - sv * uv) / determinant, (sv * uu - su * uv) / determinant
    variance = ((used - a * su - b * sv) / np.maximum(used - 2, 1)).min(axis=0)
    end, falling = a[0] + b[0] * (plot.z[LEAST_N0 - 1 :] - plot.z[0]), b[0] > 0
    noise = plot.noise if len(g) >= 8 else 0.0
    if not falling.any():
        return 0
    if not rises and falling[-1] and variance[-1] < (1.2 * noise + 0.005) ** 2:
        return len(g)

    # Beyond the minimum the line flattens and lifts again, so take the first crossing.
    above = end - 1 - _NEARLY_LOWEST * (g[: LEAST_N0 + int(end.argmin())].max() - 1)
    crossed = np.flatnonzero(falling & (above <= 0))
    knee = int(crossed[0]) if len(crossed) else int(np.where(falling, end, np.inf).argmin())
    if knee and falling[knee - 1] and abs(above[knee - 1]) < abs(above[knee]):
        knee -= 1
    straight = np.flatnonzero((falling & (variance <= _BENT**2 + (1.5 * noise) ** 2))[: knee + 1])
    return LEAST_N0 + int(straight[-1] if len(straight) else knee)
