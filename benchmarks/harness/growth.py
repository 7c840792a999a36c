"""How time and memory grow with the size of the work."""

import math

from .report import duration, figure
from .timing import peak_bytes

#: Linear growth has the exponent 1. Leaving the caches raises it a little.
STEEPEST = 1.25


def measure_growth(race, report, title, unit, work):
    """Races `work`, a dict of functions by size, and tabulates it.

    Returns the exponent of the time over the last two steps of size, and the peak bytes by size.
    """
    sizes = sorted(work, reverse=True)
    times = dict(zip(sizes, race(*(work[size] for size in sizes)), strict=True))
    peaks = {size: peak_bytes(work[size]) for size in sizes}
    for size in reversed(sizes):
        row = {
            f"{unit}s".capitalize(): f"{size:,}",
            "Time": duration(times[size]),
            f"Time a {unit}": duration(times[size] / size),
            "Peak bytes": f"{peaks[size]:,}",
            f"Bytes a {unit}": figure(peaks[size] / size),
        }
        report.add(title, row)
    large, small = sizes[0], sizes[2]
    return math.log(times[large] / times[small], large / small), peaks
