"""From 24 to a million points, and from one to ten million curves."""

import functools

import numpy as np
import pytest
from harness.growth import STEEPEST, measure_growth
from harness.workloads import TRUE, noisy_batch, noisy_curve

import rubberfit as rf

OUTPUT_BYTES = 5 * 8 + 4  # Three parameters, two errors and a status.
DISTINCT = 100_000


def test_points(race, report, quick):
    sizes = [24, 100, 1_000, 10_000, 100_000] + [1_000_000] * (not quick)
    work = {size: functools.partial(rf.fit, noisy_curve(size), "gent-gent") for size in sizes}
    assert work[sizes[-1]]().params == pytest.approx(TRUE["gent-gent"], rel=0.01)

    exponent, peaks = measure_growth(race, report, "Growth of one Gent-Gent fit", "point", work)
    assert quick or exponent < STEEPEST
    assert peaks[sizes[-1]] < 1.1 * 10 * peaks[sizes[-2]]


def test_curves(race, report, quick):
    sizes = [10**power for power in range(6 if quick else 8)]
    stretch, distinct = noisy_batch("gent-gent", DISTINCT)
    stress = np.tile(distinct, (sizes[-1] // DISTINCT, 1))  # 1.9 GB for ten million.
    work = {n: functools.partial(rf.fit_batch, stretch, stress[:n], "gent-gent") for n in sizes}
    batch = work[sizes[-1]]()
    assert batch.ok.all()
    assert (batch.rss.reshape(-1, DISTINCT) == batch.rss[:DISTINCT]).all()
    del batch

    title = f"Growth of a Gent-Gent batch, whose outputs take {OUTPUT_BYTES} bytes a curve"
    exponent, peaks = measure_growth(race, report, title, "curve", work)
    assert quick or exponent < STEEPEST
    beyond_outputs = {size: peak - OUTPUT_BYTES * size for size, peak in peaks.items()}
    assert beyond_outputs[sizes[-1]] < 1.1 * beyond_outputs[10_000]
