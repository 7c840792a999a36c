"""Fits of one model to many specimens."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._core import solver
from ..errors import RubberfitError
from ..models.model import Model
from .options import (
    Bounds,
    Nonnegative,
    constrained,
    explain_bounds,
    free_shapes,
    residual_codes,
)
from .rows import Rows
from .status import Status
from .tables import checked_tests
from .threads import run_blocks, worker_count

# Points in a block. Python sees Ctrl-C only between blocks, so even a slow one is brief.
_FAST_BLOCK, _SLOW_BLOCK = 2**16, 2**8
_WIDEST_VECTOR = 8


@dataclass(frozen=True, eq=False, repr=False)
class Batch(Rows):
    """Row i is the fit to specimen i. Immutable. `status` holds the numbers of `Status`."""

    def __repr__(self) -> str:
        codes, counts = np.unique(self.status, return_counts=True)
        outcomes = "".join(
            f", {count} {Status(code).name.lower().replace('_', ' ')}"
            for code, count in zip(codes, counts, strict=True)
        )
        return f"<Batch of {len(self)} {self.model.name} fits{outcomes}>"


def fit_batch(
    stretch: Any,
    stress: Any,
    model: str | Model,
    *,
    mode: str | Sequence[str] = "uniaxial",
    std: Any = None,
    lengths: Any = None,
    objective: str = "relative",
    space: str = "engineering",
    weights: Iterable[float] | None = None,
    bounds: Bounds | None = None,
    fixed: Mapping[str, float] | None = None,
    nonnegative: Nonnegative = None,
    workers: int = 1,
) -> Batch:
    """Fit `model` to each row of `stress`, of shape (n, m), as `fit` would.

    `stretch` and `std` have that shape too, or (m,) if all specimens share them. For curves of
    different lengths, give lists of arrays, or give `lengths` and pad the rows with anything. For
    several tests on each specimen, give `mode`, `stretch`, `stress`, and any `std`, `lengths` and
    `weights`, as lists with an entry for each test.

    A specimen that cannot be fitted gets its own status, and changes no other. Results are the
    same to the last bit for any number of `workers` (threads; -1 for all processors).
    """
    codes, threads = residual_codes(objective, space), worker_count(workers)
    model = constrained(model, bounds, fixed, nonnegative)
    tests = checked_tests(stretch, stress, mode, std, lengths, weights)
    count, compiled = len(tests[0].stress), model.compiled
    batch = Batch._empty(model, count)
    outputs = batch._outputs()

    slow = objective == "minimax" or len(free_shapes(model)) > 1
    points = max(sum(test.stress.shape[1] for test in tests), 16)
    size = min((_SLOW_BLOCK if slow else _FAST_BLOCK) // points, -(-count // threads))
    size = max(size - size % _WIDEST_VECTOR if size > 16 * _WIDEST_VECTOR else size, 1)

    def fit_block(start: int) -> None:
        stop = min(start + size, count)
        block = [part for test in tests for part in test.block(start, stop)]
        if status := solver.fit_batch(compiled, block, *codes, outputs, start, stop - start):
            if status == Status.BAD_PARAMETER:
                explain_bounds(model)
            raise RubberfitError(f"Cannot fit {model.name}. {solver.status_message(status)}")

    run_blocks(fit_block, range(0, count, size), threads)
    return batch._frozen()
