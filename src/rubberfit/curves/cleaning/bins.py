"""Condenses a dense record by averaging in bins of equal width in stretch.

Each part of the range then weighs the same in a fit, however fast it was sampled or pulled.
"""

from __future__ import annotations

import numpy as np

from ..._inputs import FloatArray, IntArray

BINS = 100

_TABLE = 40  # So few points were chosen one by one, and stay as they are.
_CROWDED = 4  # More points than this in one bin would outweigh the rest.


def grouped(travel: FloatArray, width: float) -> tuple[IntArray, IntArray | None]:
    """An order of the points, and where each bin starts in it (None if none need averaging)."""
    if len(travel) > BINS:
        # Sorting by a noisy stretch would gather its high readings in one bin and its low ones in
        # another. Bins of consecutive points let that noise average out.
        ahead = np.minimum.accumulate(travel[::-1])[::-1]
        starts = _bin_starts((np.maximum.accumulate(travel) + ahead) / 2, width)
        if starts is not None and (np.diff(bin_means(travel, starts)) > 0).all():
            return np.arange(len(travel)), starts
    order = travel.argsort(kind="stable")
    return order, _bin_starts(travel[order], width)


def _bin_starts(travel: FloatArray, width: float) -> IntArray | None:
    if len(travel) <= _TABLE or width <= 0:
        return None
    bins = np.floor((travel - travel[0]) / width * (1 - 1e-9))
    starts = np.flatnonzero(np.append(True, bins[1:] > bins[:-1]))
    crowded = np.diff(starts, append=len(travel)).max() > _CROWDED
    return starts if crowded or len(travel) > 1.5 * len(starts) > BINS else None


def bin_means(values: FloatArray, starts: IntArray) -> FloatArray:
    return np.asarray(np.add.reduceat(values, starts) / np.diff(starts, append=len(values)))


def condensed(
    travel: FloatArray, load: FloatArray, starts: IntArray
) -> tuple[FloatArray, FloatArray]:
    """The mean travel of each bin, and the load at that travel.

    The mean of a curved y(x) over a bin is y(mean x) + y'' var(x) / 2, so plain means would lie
    inside the bend. The second term is taken off, with y'' from the neighbouring means.
    """
    x, y = bin_means(travel, starts), bin_means(load, starts)
    if len(x) < 4:
        return x, y
    variance = bin_means((travel - np.repeat(x, np.diff(starts, append=len(travel)))) ** 2, starts)
    half_bend = np.diff(np.diff(y) / np.diff(x)) / (x[2:] - x[:-2])
    half_bend = np.pad(half_bend, 1, mode="reflect", reflect_type="odd")
    # A correction of more than a few percent comes from a kink or from noise, not from a bend.
    return x, y - np.clip(half_bend * variance, -0.03 * y, 0.03 * y)
