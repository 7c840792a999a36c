"""Finds the unreliable points near zero load.

The Mooney stress, stress over that of a neo-Hookean solid, tends smoothly to half the shear modulus
for every elastic material. An error in load or in length that is small anywhere else makes it
scatter or run away near zero load. So the points there are judged by their Mooney stress, and
never by their load alone: a small stress that is in line with the rest stays.

Here `strain` is the logarithmic strain, ascending, and `modulus` the log of the Mooney stress.
"""

from __future__ import annotations

import numpy as np

from ..._inputs import FloatArray
from .bins import BINS
from .noise import DENSE, median, moving_mean, roughness, scatter

_LOW_LOAD = 0.25  # Of the peak. A higher load is never near zero.
_NOISY = 0.04  # The relative noise from the load cell that is too much.
_DROWNED = 0.15  # The same, however many points are averaged.
_REACH = 0.22  # No point beyond this strain (stretch 1.25) is judged by the trend.
_WINDOW = 0.4  # The span of strain over which a parabola follows the modulus of a rubber.
_OFF_TREND = 0.04  # A departure that shows a toe.
_BACK_ON_TREND = 0.02  # The departure at which a closely sampled toe has ended.


def unloaded_count(load: FloatArray) -> int:
    """How many leading points it takes for the load to leave zero for good."""
    rising = load[: int(np.argmax(load >= load.max() / 2))]
    unloaded = np.flatnonzero(rising <= 0)
    return int(unloaded[-1]) + 1 if len(unloaded) else 0


def noisy_count(load: FloatArray, modulus: FloatArray) -> int:
    """How many leading points of a dense record are swamped by the noise of the load cell.

    That noise has one size at every load, so in relative terms it fades as the load grows. It
    shows as a start that is much rougher than the rest, and its size then says where to cut.
    """
    rough = roughness(modulus)
    usual = 1.5 * median(rough[len(rough) // 2 :])
    width = max(3, len(load) // 200)
    low = min(int(np.argmax(load >= _LOW_LOAD * load.max())), len(load) // 2)
    noise = np.sqrt(moving_mean(rough[: low + width] ** 2, width))
    if not low or noise[: min(width, low)].max() < max(_NOISY / 2, 2.5 * usual):
        return 0
    start = max(8, int(np.argmin(np.append(noise > 2.5 * usual, False))))
    start = min(start, 10 * width)
    excess = (rough[:start] ** 2 - usual**2) * load[1 : start + 1] ** 2
    load_cell = max(float(excess.mean()), 0.0) ** 0.5
    # Averaging in bins will take away part of the noise, but not of a signal that it drowns.
    bearable = max(_NOISY, usual, min(_NOISY / 2 * (len(load) / BINS) ** 0.5, _DROWNED))
    # Judged by the mean load nearby, or the cut would favour readings that happen to be high.
    swamped = np.flatnonzero(moving_mean(load[: low + 2], 3) * bearable < load_cell)
    return int(swamped[-1]) + 2 if len(swamped) else 0


def off_trend_count(strain: FloatArray, load: FloatArray, modulus: FloatArray) -> int:
    """How many leading points depart from the trend of those above them.

    For each point of small strain, a line and a parabola are fitted to a window that starts at
    twice its strain, and extended back to it. It is off the trend if it misses both, on the same
    side, by more than the scatter, the bend and the steepness of the window can explain.
    """
    count = len(strain)
    suspects = min(int(strain.searchsorted(min(_REACH, strain[-1] / 4), "right")), count - 4)
    share = load[: max(suspects, 0)] / load.max()
    suspects = min(suspects, int(np.count_nonzero(share < _LOW_LOAD)))
    if suspects < 1:
        return 0
    own = strain[:suspects]
    first = np.minimum(strain.searchsorted(2 * own), count - 4)
    top = np.maximum(4 * own, own + min(_WINDOW, strain[-1] / 2))
    last = np.minimum(np.maximum(strain.searchsorted(top), first + 5), count)
    index = np.arange(last[-1])
    inside = (index >= first[:, None]) & (index < last[:, None])
    size = last - first

    # Polynomials that are orthogonal over each window give both fits without a solve.
    x, y = strain[: len(index)], modulus[: len(index)]
    linear = x - (inside @ x / size)[:, None]
    squares = linear * linear
    windowed = inside * linear
    norm = (windowed * linear).sum(axis=1) + 1e-30
    skew = (windowed * squares).sum(axis=1) / norm
    quadratic = squares - (norm / size)[:, None] - skew[:, None] * linear
    bent = inside * quadratic
    slope = windowed @ y / norm
    off_line = y - (inside @ y / size)[:, None] - slope[:, None] * linear
    bent_norm = (bent * bent).sum(axis=1) + 1e-30
    bend = (bent @ y / bent_norm)[:, None] * quadratic
    off_parabola = off_line - bend

    by_line, by_parabola = off_line.diagonal(), off_parabola.diagonal()
    departure = np.minimum(np.abs(by_line), np.abs(by_parabola)) * (by_line * by_parabola > 0)
    # A table gives few points to draw a trend from, and each is dear: ask more as the load grows.
    least = _OFF_TREND if count >= DENSE else np.minimum(0.06 + 3 * share[:suspects], 0.25)
    if (departure <= least).all():
        return 0
    noise = np.sqrt((inside * off_parabola**2).sum(axis=1) / (size - 3))
    noise = np.maximum(noise, scatter(strain, modulus))
    leverage = 1 / size + squares.diagonal() / norm + quadratic.diagonal() ** 2 / bent_norm
    chance = noise * np.maximum(5, 3 * np.sqrt(1 + leverage))
    steepness = np.abs(slope) * (strain[last - 1] - strain[first])
    doubt = np.maximum(np.abs(bend.diagonal()) / 2, steepness / 4)
    off = np.flatnonzero(departure > np.maximum(np.maximum(least, chance), doubt))
    if not len(off):
        return 0
    end = int(off[-1]) + 1
    if count >= DENSE:
        fading = (departure > np.maximum(_BACK_ON_TREND, 2 * noise)) & (
            by_line * by_line[end - 1] > 0
        )
        end += int(np.argmin(np.append(fading[end:], False)))
    return end
