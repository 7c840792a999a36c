"""Checks on the values that users give to a model's parameters."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np

from .._core import kernels
from .._inputs import FloatArray, real_number
from ..errors import RubberfitError, unknown_name
from .kinds import KIND_NAMES, KINDS
from .model import Model


def ordered_values(model: Model, params: Mapping[str, object]) -> FloatArray:
    """One number for each of the model's parameters, in their order."""
    names = model.parameter_names
    for name in params:
        if name not in names:
            raise unknown_name(f"{model.name} parameter", name, names)
    if missing := [name for name in names if name not in params]:
        raise RubberfitError(
            f"{model.name} needs a value for {', '.join(missing)}. "
            f"Its energy is W = {model.formula}."
        )
    return np.array([real_number(params[name], name) for name in names])


def check_domain(model: Model, values: FloatArray) -> None:
    """Refuses values for which the energy has no meaning. Bounds apply only to fitting."""
    if model.compiled.accepts(values):
        return
    for term in model.terms:
        domains = (
            kernels.shape_domains(KIND_NAMES.index(term.kind)) if KINDS[term.kind].shape else []
        )
        limits = dict(zip(term.shape, domains, strict=False))
        for name in term.parameter_names:
            least, greatest = limits.get(name, (-math.inf, math.inf))
            value = values[model.parameter_names.index(name)]
            if not _accepts_alone(model, name, value):
                allowed = (
                    "a finite value"
                    if least == -math.inf or value == greatest
                    else f"a value above {least:g}"
                    if greatest == math.inf
                    else f"a value from {least:g} to {greatest:g}"
                )
                raise RubberfitError(
                    f"{name} = {value:g} has no meaning in {term.formula}. Give {allowed}."
                )


def _accepts_alone(model: Model, name: str, value: float) -> bool:
    """Whether `value` is in its domain, tried beside values that are inside theirs."""
    trial = dict.fromkeys(model.parameter_names, 2.0)
    for term in model.terms:
        if KINDS[term.kind].shape:
            domains = kernels.shape_domains(KIND_NAMES.index(term.kind))
            trial |= {n: min(2.0, d[1]) for n, d in zip(term.shape, domains, strict=True)}
    trial[name] = value
    return model.compiled.accepts(np.array(list(trial.values())))
