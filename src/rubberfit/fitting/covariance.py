"""How the scatter of residuals carries over to the parameters of any least-squares fit.

Scale the Jacobian's columns to length 1, so that units do not matter, and factor it:
J / lengths = U S V'. A quantity with the gradient g then has the standard error
    scatter * |(g / lengths) V / S|,
provided that g / lengths has no part along the columns of V whose S is zero. Those are changes of
the parameters that no residual notices. J'J, which squares the condition number, is never formed.
"""

from __future__ import annotations

import numpy as np

from .._inputs import BoolArray, FloatArray

_RANK_TOLERANCE = 1e-9
# Well above what rounding and the rank tolerance leave of an exact zero.
_UNSEEN_TOLERANCE = 1e-5


class Factorisation:
    """Methods take gradients along the last axis, and assume residuals of variance 1."""

    def __init__(self, jacobian: FloatArray) -> None:
        rows, columns = jacobian.shape
        with np.errstate(all="ignore"):
            lengths = length(jacobian.T)
            usable = np.isfinite(lengths) & (lengths > 1e-300)
            self._lengths = np.where(usable, lengths, 1)
            scaled = np.where(usable, jacobian / self._lengths, 0)
        padded = np.vstack([scaled, np.zeros((max(columns - rows, 0), columns))])
        _, values, directions = np.linalg.svd(padded, full_matrices=False)
        self.rank = int(np.count_nonzero(values > _RANK_TOLERANCE))
        self._root = directions[: self.rank].T / values[: self.rank]
        self._unseen = directions[self.rank :].T

    def determines(self, gradients: FloatArray) -> BoolArray:
        """Whether the data fix each quantity."""
        with np.errstate(all="ignore"):
            scaled = gradients / self._lengths
            return length(scaled @ self._unseen) <= _UNSEEN_TOLERANCE * length(scaled)

    def responses(self, gradients: FloatArray) -> FloatArray:
        """How each quantity moves with `rank` independent errors of variance 1."""
        with np.errstate(all="ignore"):
            return np.asarray((gradients / self._lengths) @ self._root)

    def stderr(self, gradients: FloatArray) -> FloatArray:
        """NaN for a quantity that the data do not fix."""
        return np.where(self.determines(gradients), length(self.responses(gradients)), np.nan)


def length(vectors: FloatArray) -> FloatArray:
    """Euclidean length along the last axis, with no overflow in the squares."""
    with np.errstate(all="ignore"):
        return np.asarray(np.hypot.reduce(vectors, axis=-1, initial=0.0))
