"""A batch's inputs, checked for shape and handed to the solver a block of specimens at a time.

Values are not checked here: a bad one costs only its own specimen. Nothing is converted whole, so
a memory-mapped table of any numeric type takes no more memory than one block.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._inputs import FloatArray, real_array
from ..errors import RubberfitError
from ..modes import MODES, mode_name
from .joining import checked_weights


@dataclass(frozen=True)
class Test:
    """One test on every specimen. Tables have a row a specimen, or one row that all share."""

    mode: str
    stretch: NDArray[Any]
    stress: NDArray[Any]
    std: NDArray[Any] | None
    lengths: NDArray[Any] | None
    weight: float

    def block(self, start: int, stop: int) -> list[tuple[Any, ...]]:
        """These specimens as rf_batch_test, twice over for a general biaxial test."""
        stretch, stress = _block(self.stretch, start, stop), _block(self.stress, start, stop)
        std = None if self.std is None else _block(self.std, start, stop)
        lengths = None if self.lengths is None else self.lengths[start:stop].astype(np.uintp)
        mode = MODES.index(self.mode)
        if self.mode != "biaxial":
            return [(mode, stretch, stress, None, std, self.weight, lengths)]
        return [
            (mode, stretch[..., k], stress[..., k], stretch[..., 1 - k],
             None if std is None else std[..., k], self.weight, lengths)
            for k in range(2)
        ]  # fmt: skip


def checked_tests(
    stretch: Any, stress: Any, mode: Any, std: Any, lengths: Any, weights: Iterable[float] | None
) -> list[Test]:
    """The tests of a batch. With a list of modes, the other arguments are lists too."""
    if not isinstance(mode, list | tuple):
        stretch, stress, mode, std, lengths = [stretch], [stress], [mode], [std], [lengths]
    if not mode:
        raise RubberfitError("The list of modes is empty. Give one mode for each test.")
    named = {"stretch": stretch, "stress": stress, "std": std, "lengths": lengths}
    columns = [_one_for_each(given, what, len(mode)) for what, given in named.items()]
    factors = [1.0] * len(mode) if weights is None else checked_weights(weights, len(mode))
    tests = [_test(*given) for given in zip(mode, *columns, factors, strict=True)]
    if len(counts := {len(test.stress) for test in tests}) > 1:
        raise RubberfitError(
            f"The tests have different numbers of specimens: {sorted(counts)}. "
            "Give each test a row for every specimen, with a length of 0 where it was not run."
        )
    return tests


def _one_for_each(given: Any, what: str, count: int) -> Sequence[Any]:
    if given is None and what in ("std", "lengths"):
        return [None] * count
    if not isinstance(given, list | tuple) or len(given) != count:
        raise RubberfitError(f"With {count} modes, {what} must be a list of {count}, one a test.")
    return given


def _test(mode: object, stretch: Any, stress: Any, std: Any, lengths: Any, weight: float) -> Test:
    mode = mode_name(mode)
    if own_lengths := _ragged_lengths(stress):
        if lengths is not None:
            raise RubberfitError("These curves have lengths of their own. Leave out lengths.")
        stretch = _padded(stretch, own_lengths, "stretch")
        std = None if std is None else _padded(std, own_lengths, "std")
        stress, lengths = _padded(stress, own_lengths, "stress"), own_lengths
    stress = _numeric(stress, "stress")
    if mode == "biaxial" and stress.ndim == 2:
        mode = "equibiaxial"  # as Curve has it
    if stress.ndim != 2 + (mode == "biaxial") or stress.shape[2:] not in ((), (2,)):
        shape = "(n, m, 2)" if mode == "biaxial" else "(n, m)"
        raise RubberfitError(
            f"stress must have shape {shape}, for n specimens of m points, but has {stress.shape}. "
            "For a single curve, use fit."
        )
    stretch = _like(_numeric(stretch, "stretch"), stress, "stretch")
    if std is not None:
        std = _numeric(std, "std")
        std = _like(std if std.ndim else np.broadcast_to(std, stress.shape[1:]), stress, "std")
    return Test(mode, stretch, stress, std, _checked_lengths(lengths, stress), weight)


def _numeric(values: Any, what: str) -> NDArray[Any]:
    plain = isinstance(values, np.ndarray) and not isinstance(values, np.ma.MaskedArray)
    return np.asarray(values) if plain and values.dtype.kind in "fiu" else real_array(values, what)


def _like(table: NDArray[Any], stress: NDArray[Any], what: str) -> NDArray[Any]:
    if table.shape == stress.shape[1:]:
        return table[None]
    if table.shape not in (stress.shape, (1, *stress.shape[1:])):
        raise RubberfitError(
            f"{what} and stress have unequal lengths: shapes {table.shape} and {stress.shape}. "
            f"Give {what} the shape {stress.shape[1:]} if all specimens share it, or else that of "
            "stress."
        )
    return table


def _checked_lengths(lengths: Any, stress: NDArray[Any]) -> NDArray[Any] | None:
    if lengths is None:
        return None
    counts = (
        np.asarray(lengths) if isinstance(lengths, np.ndarray) else real_array(lengths, "lengths")
    )
    whole = counts.dtype.kind in "iu" or (
        counts.dtype.kind == "f" and (counts == counts.round()).all()
    )
    if (
        not whole
        or counts.shape != stress.shape[:1]
        or (counts.size and not 0 <= counts.min() <= counts.max() <= stress.shape[1])
    ):
        raise RubberfitError(
            f"lengths must hold a whole number from 0 to {stress.shape[1]} for each of the "
            f"{len(stress)} specimens."
        )
    return counts


def _ragged_lengths(rows: Any) -> list[int] | None:
    """The lengths of a list of curves, unless they are all equal."""
    try:
        lengths = [len(row) for row in rows] if isinstance(rows, list | tuple) else []
    except TypeError:
        return None
    return lengths if len(set(lengths)) > 1 else None


def _padded(rows: Any, lengths: list[int], what: str) -> Any:
    if _ragged_lengths(rows) is None:
        return rows  # One row or number that all specimens share.
    curves = [real_array(row, what) for row in rows]
    if [curve.shape for curve in curves] != [(count, *curves[0].shape[1:]) for count in lengths]:
        raise RubberfitError(f"{what} and stress have unequal lengths. Give one of each a point.")
    table = np.zeros((len(lengths), max(lengths), *curves[0].shape[1:]))
    for row, curve in zip(table, curves, strict=True):
        row[: len(curve)] = curve
    return table


def _block(table: NDArray[Any], start: int, stop: int) -> FloatArray:
    rows = table if len(table) == 1 else table[start:stop]
    if rows.dtype == np.float64 and rows.flags.aligned:
        return rows
    with np.errstate(over="ignore", invalid="ignore"):
        return rows.astype(np.float64)
