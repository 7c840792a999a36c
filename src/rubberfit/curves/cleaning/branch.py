"""Finds the loading branch: the order of the points, the cycles and the holds.

Here `travel` is the strain in the direction of loading, and `load` the stress in that direction,
so both are positive in compression too.
"""

from __future__ import annotations

import numpy as np

from ..._inputs import BoolArray, FloatArray, IntArray
from .noise import DENSE, median, record_noise

_LEAST_TURN = 0.02  # Of the whole travel. A smaller reversal is jitter, not a cycle.
_SAME_CURVE = 0.05  # Stray rows this close to the curve of the others are not unloading.
_HOLD_LENGTH = 8  # A hold lasts this many times as long as the usual wait for the next stretch.


def is_table(strain: FloatArray, stress: FloatArray) -> bool:
    """Whether the order of the rows is arbitrary, and not the order of a test in time."""
    steps = np.diff(strain)
    forward = steps[np.abs(steps) > _LEAST_TURN * np.ptp(strain)] > 0
    turns = np.count_nonzero(forward[1:] != forward[:-1])
    if len(strain) >= DENSE:
        # Shuffled rows leap about. A noisy record also turns often, but by small steps.
        leaps = median(np.abs(steps)) > 0.1 * np.ptp(strain)
        return bool(leaps and turns > 0.4 * len(steps))
    if turns >= max(3, 0.4 * len(steps)):
        return True
    # A few rows out of place lie on the curve of the rest. Unloading lies below it, or retraces it.
    if 2 * np.count_nonzero(steps < 0) > len(steps) + 1:
        strain, stress = strain[::-1], stress[::-1]
    stray = strain < np.maximum.accumulate(strain)
    if not stray.any() or len(np.unique(strain)) < len(strain):
        return False
    retreat = np.diff(strain) < 0
    if retreat.sum() >= 3 and turns == 1 and len(strain) >= 8:
        return False
    order = np.argsort(strain)
    if not (np.diff(stress[order]) > 0).all():
        return False
    among = stray & (strain > strain[0])
    expected = np.interp(strain[among], strain[~stray], stress[~stray])
    below = np.abs(stress[among]) < (1 - _SAME_CURVE) * np.abs(expected)
    return bool(len(strain) < 8 or below.sum() < 2 or not below.all())


def glitches(travel: FloatArray) -> BoolArray:
    """Single readings of travel that leap away and back, and would pass for a cycle."""
    found = np.zeros(len(travel), bool)
    if len(travel) >= DENSE:
        steps = np.diff(travel)
        leap = np.minimum(np.abs(steps[1:]), np.abs(steps[:-1]))
        usual = np.quantile(np.abs(steps), 0.9)
        found[1:-1] = (steps[1:] * steps[:-1] < 0) & (leap > 10 * usual) & (usual > 0)
    return found


def loading_branches(travel: FloatArray) -> list[tuple[int, int]]:
    """The index of the start and of the peak of each rise in `travel`."""
    least = max(_LEAST_TURN * float(np.ptp(travel)), 10 * record_noise(travel))
    least = min(least, 0.5 * float(np.ptp(travel)))
    branches: list[tuple[int, int]] = []
    falling = -travel
    position = 0
    while True:
        start, turned = _next_peak(falling, position, least)
        if not turned:
            return branches
        if not branches and travel[0] - travel[start] <= least:
            start = 0
        position, turned = _next_peak(travel, start, least)
        branches.append((start, position))
        if not turned:
            return branches


def _next_peak(values: FloatArray, start: int, fall: float) -> tuple[int, bool]:
    """Where `values` peak before they next drop by `fall`, and whether they do drop."""
    span = 256  # Doubled as needed, so that many cycles still take time linear in the rows.
    while True:
        window = values[start : start + span]
        fallen = np.maximum.accumulate(window) - window > fall
        end = int(fallen.argmax())
        if end or start + span >= len(values):
            return start + int(window[: end or None].argmax()), end > 0
        span *= 2


def arrival(travel: FloatArray) -> int:
    """How many points of a branch it takes to reach the peak. Later ones wait there."""
    steps = np.diff(travel)
    advances = np.sort(steps[steps > 0])
    if not len(advances):
        return 1
    # The step in which half of the distance is covered, however long the machine idles.
    covered = np.cumsum(advances)
    usual = float(advances[np.searchsorted(covered, covered[-1] / 2)])
    margin = max(4 * record_noise(travel), 0.05 * usual if len(travel) >= DENSE else 0.0)
    return int(np.argmax(travel >= travel.max() - margin)) + 1


def usual_wait(travel: FloatArray) -> int:
    """The rows a branch usually spends at one stretch: replicates, or a coarse sensor."""
    reached = np.maximum.accumulate(travel)
    levels = np.linspace(reached[0], reached[-1], 23)[1:-1]
    first: IntArray = np.searchsorted(reached, levels)
    return int(np.median(np.searchsorted(reached, reached[first], side="right") - first))


def holds(travel: FloatArray, load: FloatArray) -> BoolArray:
    """The points of a branch at which the machine stood still, or regained the load it lost."""
    held = np.zeros(len(travel), bool)
    reached = np.maximum.accumulate(travel)
    advances = np.flatnonzero(np.append(True, reached[1:] > reached[:-1]))
    ends = np.append(advances[1:], len(travel))
    least = usual_wait(travel) * (_HOLD_LENGTH if len(travel) >= DENSE else 3)
    blur = 5 * record_noise(travel)
    # Noise alone stalls the furthest stretch for as long as it takes to travel its size.
    least += int(2 * len(travel) * blur / max(float(np.ptp(travel)), blur, 1e-30))
    long = (ends - advances > least) & (reached[advances] > reached[-1] / 200)
    if not long.any():
        return held
    # Noise lets the first few points of a hold pass for progress.
    starts = np.searchsorted(reached, reached[advances[long]] - blur)
    ends = ends[long]
    before = 0.0
    for start, end, limit in zip(starts, ends, np.append(starts[1:], len(travel)), strict=True):
        # Noise splits one hold into several stalls, so the load to regain carries over.
        before = max(before if held[start - 1] else -np.inf, float(load[start]))
        regained = load[end : max(end, limit) + 1] >= before
        # The curve has risen meanwhile, so it takes about as long again to rejoin it.
        recovery = 2 * int(regained.argmax()) if regained.any() else len(regained)
        if end + recovery >= len(travel) and not regained.any():
            recovery = 0  # The load never returns: leave the rest to the search for a break.
        held[start + 1 : end + recovery] = True
    return held
