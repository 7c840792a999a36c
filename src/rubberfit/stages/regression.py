"""The paper's regression for a singularity: stress = c / (1 - stretch / limit)^k.

For a trial limit, log(stress) is linear in log(1 - stretch / limit), with slope -k. The limit kept
is the one at which that line has the least maximal relative error in the stress. All windows and
trial limits are fitted at once, in arrays of shape (window, trial, point).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._inputs import BoolArray, FloatArray, IntArray

# Trial limits are last stretch * (1 + exp(t)): a coarse grid of t, then two finer ones.
_COARSE = np.linspace(np.log(1e-4), np.log(10.0), 48)
_ZOOM = np.linspace(-1.0, 1.0, 25)
_STEPS = (_COARSE[1] - _COARSE[0]) * np.array([1, 1 / 12])


class Regression(NamedTuple):
    """One entry for each window, except in the scan, which is that of every coarse trial."""

    limit: FloatArray
    order: FloatArray
    log_scale: FloatArray
    max_error: FloatArray
    rss: FloatArray  # Of the residuals in log stress.
    bounded: BoolArray  # False where the error still falls as the limit recedes to infinity.
    scan_limit: FloatArray
    scan_order: FloatArray
    scan_error: FloatArray
    rss_unbounded: FloatArray  # Of the furthest trial, which is as good as an exponential.


def regress(stretch: FloatArray, stress: FloatArray, windows: IntArray) -> Regression:
    """Fit the last `windows[i]` points, for ascending `windows` and ascending `stretch`."""
    size = int(windows[-1])
    ratio = stretch[-size:] / stretch[-1]
    inside = (np.arange(size, 0, -1) <= windows[:, None]).astype(np.float64)
    weights = (inside / windows[:, None])[:, :, None]
    inside = inside[:, None, :]
    y = np.log(stress[-size:])
    mean_y = y @ weights
    y = (y - mean_y[:, None]) * inside

    def lines(trials: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]:
        x = np.log(1 - ratio / (1 + np.exp(trials))[..., None])
        mean_x = x @ weights
        x = (x - mean_x) * inside
        slope = (x @ y.transpose(0, 2, 1))[..., 0] / (np.einsum("wtp,wtp->wt", x, x) + 1e-100)
        residuals = slope[..., None] * x - y
        errors = np.abs(np.expm1(np.minimum(residuals, 50))).max(axis=2)
        return errors, slope, mean_x[..., 0], residuals

    scan_error, scan_slope, _, scan_residuals = lines(_COARSE)
    best = scan_error.argmin(axis=1)
    bounded = best < len(_COARSE) - 1
    chosen, each = _COARSE[best], np.arange(len(windows))
    for step in _STEPS:
        trials = chosen[:, None] + step * _ZOOM
        errors, slope, mean_x, residuals = lines(trials)
        at = each, errors.argmin(axis=1)
        chosen = trials[at]
    return Regression(
        limit=stretch[-1] * (1 + np.exp(chosen)),
        order=-slope[at],
        log_scale=mean_y[:, 0] - slope[at] * mean_x[at],
        max_error=errors[at],
        rss=(residuals[at] ** 2).sum(axis=1),
        bounded=bounded,
        scan_limit=stretch[-1] * (1 + np.exp(_COARSE)),
        scan_order=-scan_slope,
        scan_error=scan_error,
        rss_unbounded=(scan_residuals[:, -1] ** 2).sum(axis=1),
    )
