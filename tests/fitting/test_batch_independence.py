"""A specimen's result is the same to the last bit, whatever else is in the batch."""

import numpy as np
import pytest
from support.batches import assert_identical, specimens

import rubberfit as rf
from rubberfit import Status
from rubberfit._core.kernels import instruction_sets

pytestmark = pytest.mark.usefixtures("instruction_set")

CASES = pytest.mark.parametrize(
    ("model", "options"),
    [
        ("yeoh", {}),
        ("yeoh", {"nonnegative": True}),
        ("gent-gent", {}),
        ("gent-gent", {"objective": "absolute", "space": "mooney"}),
        ("gent-gent", {"objective": "minimax"}),
        ("dc-carroll", {}),
        ("gent-thomas-hardening", {}),
        ("ogden-1", {}),
        ("arruda-boyce", {}),
        ("demiray", {}),
        ("extended-tube", {}),
    ],
    ids=str,
)


@pytest.fixture(params=instruction_sets())
def instruction_set(request, monkeypatch):
    monkeypatch.setenv("RUBBERFIT_ISA", request.param)


def varied(count):
    """Neighbours that need different numbers of steps, and some that no model suits."""
    sources = [("gent-gent", 0.02), ("ogden-3", 0.2), ("neo-hookean", 0), ("yeoh", 0.05)]
    parts = [specimens(count, model, noise=noise) for model, noise in sources]
    stretch, stress = np.concatenate(parts, axis=1)
    chosen = np.random.default_rng(0).permutation(len(stress))[:count]
    return stretch[chosen], abs(stress[chosen])


def spoiled(stretch, stress):
    """A bad curve of each kind, as (stretch, stress, status)."""

    def with_point(values, value):
        return np.where(np.arange(len(values)) == 7, value, values)

    return [
        (stretch, with_point(stress, np.nan), Status.NOT_FINITE),
        (stretch, with_point(stress, np.inf), Status.NOT_FINITE),
        (with_point(stretch, np.nan), stress, Status.NOT_FINITE),
        (with_point(stretch, 0), stress, Status.BAD_STRETCH),
        (with_point(stretch, -2), stress, Status.BAD_STRETCH),
        (0 * stretch + 2, stress, Status.TOO_FEW_POINTS),
        (stretch, 0 * stress, Status.ZERO_STRESS),
        (stretch, -stress, Status.WRONG_SIGN),
        (stretch - 1, stress, Status.WRONG_SIGN),
        (with_point(stretch, 1e200), stress, Status.OUT_OF_RANGE),
    ]


@CASES
def test_any_position_and_size(model, options):
    stretch, stress = varied(37)
    whole = rf.fit_batch(stretch, stress, model, **options)
    assert whole.ok.all()
    rng = np.random.default_rng(1)
    for size in (1, 2, 3, 7, 8, 9, 17, 37, 70):
        rows = rng.integers(37, size=size)
        assert_identical(rf.fit_batch(stretch[rows], stress[rows], model, **options), whole, rows)


@CASES
def test_any_number_of_workers(model, options):
    stretch, stress = varied(45)
    alone = rf.fit_batch(stretch, stress, model, **options)
    for workers in (2, 3, 64, -1):
        assert_identical(rf.fit_batch(stretch, stress, model, workers=workers, **options), alone)


def test_many_blocks():
    stretch, stress = varied(101)
    rows = np.arange(9_001) % 101
    few = rf.fit_batch(stretch, stress, "gent-gent")
    for workers in (1, 3):
        many = rf.fit_batch(stretch[rows], stress[rows], "gent-gent", workers=workers)
        assert_identical(many, few, rows)


@CASES
def test_a_bad_curve_has_its_own_status_and_changes_no_other(model, options):
    stretch, stress = varied(20)
    good = rf.fit_batch(stretch, stress, model, **options)
    *bad, statuses = map(np.array, zip(*spoiled(stretch[0], stress[0]), strict=True))
    order = np.random.default_rng(2).permutation(20 + len(statuses))
    tables = [np.concatenate(pair)[order] for pair in zip((stretch, stress), bad, strict=True)]
    mixed, place = rf.fit_batch(*tables, model, **options), np.argsort(order)

    assert_identical(good, mixed, place[:20])
    assert mixed.status[place[20:]].tolist() == statuses.tolist()
    for output in (mixed.parameters, mixed.rss, mixed.max_error):
        assert np.isnan(output[place[20:]]).all()


@CASES
@pytest.mark.parametrize("longest", [24, 61, 1500])
def test_neighbours_of_any_length(model, options, longest):
    stretch, stress = varied(9)
    lengths = [24, 9, 16, 17, 0, 23, 8, 1, 13]
    curves = [(x[:n], y[:n]) for x, y, n in zip(stretch, stress, lengths, strict=True)]
    long_stretch, long_stress = specimens(1, points=longest)
    together = zip(*curves, (long_stretch[0], long_stress[0]), strict=True)
    batch = rf.fit_batch(*together, model, **options)
    assert batch.status[[4, 7]].tolist() == [Status.TOO_FEW_POINTS] * 2
    for i, (x, y) in enumerate(curves):
        assert_identical(rf.fit_batch(x, y[None], model, **options), batch, [i])


@CASES
def test_shared_stretches_are_as_good_as_copies(model, options):
    stretch, stress = varied(19)
    copies = rf.fit_batch(np.tile(stretch[0], (19, 1)), stress, model, **options)
    assert_identical(rf.fit_batch(stretch[0], stress, model, **options), copies)
