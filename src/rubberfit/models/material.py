"""A material: a model with values for its parameters."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._core import kernels
from .._inputs import FloatArray
from ..errors import RubberfitError
from ..measures import measure_factor, space_name
from ..modes import MODES, checked_stretch, mode_name, principal_stretches
from .catalogue import get_model
from .constants import elastic_constants
from .model import Model
from .values import check_domain, ordered_values


@dataclass(frozen=True)
class Fitted:
    """Where a material was fitted: (lowest, highest) stretch by mode, and the largest error."""

    ranges: Mapping[str, tuple[float, float]]
    max_error: float


@dataclass(frozen=True, init=False, repr=False)
class Material:
    """A model with values, such as `Material("gent", C1=0.3, Jm=80, unit="MPa")`. Immutable.

    `unit` is that of the moduli, and so of stress and energy. `fitted` is None unless the material
    comes from a fit.
    """

    model: Model
    _values: tuple[float, ...]
    unit: str | None
    fitted: Fitted | None

    def __init__(self, model: str | Model, /, unit: str | None = None, **params: float) -> None:
        model = get_model(model)
        if not (unit is None or isinstance(unit, str)):
            raise RubberfitError(
                f"A material's unit must be text, not {unit!r}. "
                f"Give parameters by name: {', '.join(model.parameter_names)}."
            )
        values = ordered_values(model, params)
        check_domain(model, values)
        vars(self).update(
            model=model, _values=tuple(values.tolist()), unit=unit or None, fitted=None
        )

    @classmethod
    def _unchecked(
        cls, model: Model, values: tuple[float, ...], unit: str | None, fitted: Fitted | None
    ) -> Material:
        """For values known to be valid, in the order of the model's parameters."""
        material = object.__new__(cls)
        vars(material).update(model=model, _values=values, unit=unit, fitted=fitted)
        return material

    @property
    def params(self) -> dict[str, float]:
        """The values by name, in a new dict."""
        return dict(zip(self.model.parameter_names, self._values, strict=True))

    @property
    def _array(self) -> FloatArray:
        return np.array(self._values, dtype=np.float64)

    @property
    def mu0(self) -> float:
        """The shear modulus at small strain."""
        return elastic_constants(self.model, self._array)[0]

    @property
    def A(self) -> float:
        """The third-order constant of W = mu0 tr E^2 + A/3 tr E^3 + D (tr E^2)^2."""
        return elastic_constants(self.model, self._array)[1]

    @property
    def D(self) -> float:
        """The fourth-order constant of the same expansion."""
        return elastic_constants(self.model, self._array)[2]

    def stress(self, stretch: ArrayLike, mode: str = "uniaxial", measure: str = "nominal") -> Any:
        """The "nominal", "cauchy" or "mooney" stress, in the shape of `stretch`."""
        mode, space = mode_name(mode), space_name(measure)
        stretches = checked_stretch(stretch, mode)
        transverse = stretches[..., ::-1] if mode == "biaxial" else stretches
        runs = [(MODES.index(mode), stretches.size)]
        points = kernels.Points(self.model.compiled, runs, stretches.ravel(), transverse.ravel())
        stress = points.stress(self._array).reshape(stretches.shape)
        return (stress * measure_factor(stretches, mode, space))[()]

    def energy(self, stretch: ArrayLike, mode: str = "uniaxial") -> Any:
        """The strain energy per unit volume at each point."""
        mode = mode_name(mode)
        principal = principal_stretches(checked_stretch(stretch, mode), mode)
        response = self.model.compiled.principal_response(
            self._array, principal[..., 0].ravel(), principal[..., 1].ravel()
        )
        return response[:, 0].reshape(principal.shape[:-1]).copy()[()]

    def __hash__(self) -> int:
        return hash((self.model, self._values, self.unit))

    def __repr__(self) -> str:
        return f"<Material {self.model.name} {self.params}: W = {self.model.formula}>"
