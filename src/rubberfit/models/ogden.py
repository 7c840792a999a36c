"""Ogden's own convention, mu_p / alpha, and ours, 2 mu / alpha^2: so mu = mu_p alpha / 2."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from .._inputs import finite_array
from ..errors import RubberfitError
from . import terms
from .catalogue import get_model, model_names
from .model import Model


def from_classical(mu: ArrayLike, alpha: ArrayLike) -> tuple[Model, dict[str, float]]:
    """The Ogden model of that many terms, and its values."""
    moduli = np.atleast_1d(finite_array(mu, "mu"))
    exponents = np.atleast_1d(finite_array(alpha, "alpha"))
    if moduli.ndim != 1 or moduli.shape != exponents.shape or not moduli.size:
        raise RubberfitError(
            f"mu and alpha have shapes {moduli.shape} and {exponents.shape}. "
            "Give one of each for every term."
        )
    if not exponents.all():
        raise RubberfitError("A classical Ogden term has no meaning at alpha = 0. Leave it out.")
    name = f"ogden-{moduli.size}"
    if name in model_names():
        model = get_model(name)
    else:
        model = sum([terms.ogden()] * (moduli.size - 1), terms.ogden()).named(name)
    with np.errstate(over="ignore"):  # The material refuses an infinite modulus.
        values = np.column_stack([moduli * exponents / 2, exponents]).ravel().tolist()
    return model, dict(zip(model.parameter_names, values, strict=True))


def to_classical(
    model: Model, params: Mapping[str, float]
) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """The classical moduli, and the exponents."""
    for term in model.terms:
        if term.kind != "ogden":
            raise RubberfitError(
                f"{model.name} has a {term.kind} term, so it is not an Ogden material. "
                "Fit a model such as 'ogden-3'."
            )
        if params[term.shape[0]] == 0:
            raise RubberfitError(
                f"The classical form has no term for {term.shape[0]} = 0. "
                "Use a small exponent, such as 1e-3."
            )
    exponents = tuple(params[term.shape[0]] for term in model.terms)
    return tuple(2 * params[t.coefficient] / params[t.shape[0]] for t in model.terms), exponents
