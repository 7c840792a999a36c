"""Selects the points that the stages work on."""

from __future__ import annotations

import numpy as np

from .._inputs import FloatArray, IntArray, whole_number
from ..curves.cleaning import bins
from ..curves.curve import Curve
from ..errors import RubberfitError
from ..fitting.status import check_measurable

_MOST_SCANNED = 400  # A scan over more points than this runs on their averages.


def checked_curve(curve: object) -> Curve:
    if not isinstance(curve, Curve):
        raise RubberfitError(
            f"Expected one Curve, not {type(curve).__name__}. Make one with rf.Curve(stretch, "
            "stress) or rf.read(path). To fit several curves together, use rf.fit."
        )
    return curve


def has_tension(curve: Curve) -> bool:
    return curve.mode == "uniaxial" and bool(np.count_nonzero(curve.stress[curve.stretch > 1] > 0))


def describe_test(curve: Curve) -> str:
    compression = curve.mode == "uniaxial" and curve.stretch.max() <= 1
    if compression:
        return "compression"
    return f"{curve.mode} loading" if "biaxial" in curve.mode else curve.mode.replace("-", " ")


def tension_points(curve: Curve) -> Curve:
    """The points in uniaxial tension, by ascending stretch. Counts of points refer to these."""
    stretch, stress = checked_curve(curve).stretch, curve.stress
    check_measurable(curve)
    if curve.mode == "uniaxial":
        if stretch[0] > 1 and np.count_nonzero(stress > 0) == len(stress) and _ascends(stretch):
            return curve
        rows = np.flatnonzero((stretch > 1) & (stress > 0))
        if len(rows):
            return curve[rows[stretch[rows].argsort(kind="stable")]]
    raise RubberfitError(
        f"This stage needs uniaxial tension, with stretch above 1 and positive stress, but this "
        f"{describe_test(curve)} curve has no such point. Use rf.study or rf.fit, which take any."
    )


def _ascends(values: FloatArray) -> bool:
    return not np.count_nonzero(values[1:] < values[:-1])


def checked_count(count: object, name: str, least: int, points: Curve) -> int:
    number = whole_number(count, name, least)
    if number > len(points):
        raise RubberfitError(
            f"{name} is {number}, but the curve has only {len(points)} points in tension"
            f"{' after cleaning' if points.cleaning else ''}. Give a smaller count."
        )
    return number


def scannable(points: Curve) -> tuple[Curve, IntArray]:
    """Few enough points to scan, and how many of `points` lie up to and in each of them."""
    stretch = points.stretch
    if len(points) > _MOST_SCANNED:
        _, starts = bins.grouped(stretch, float(stretch[-1] - stretch[0]) / bins.BINS)
        starts = np.zeros(1, np.intp) if starts is None else starts
        means = Curve(*bins.condensed(stretch, points.stress, starts))
        return means, np.append(starts[1:], len(points))
    return points, np.arange(1, len(points) + 1)


def span(points: Curve) -> str:
    return f"{len(points)} points, stretch {points.stretch.min():.3g} to {points.stretch.max():.3g}"
