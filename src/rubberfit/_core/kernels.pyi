from collections.abc import Sequence
from typing import Self, TypeAlias

from typing_extensions import disjoint_base

from .._inputs import FloatArray

MAX_TERMS: int
MAX_PARAMETERS: int
MAX_NONLINEAR: int
MAX_STRETCH: float
MAX_STRESS: float
MAX_NAME_LENGTH: int
FORMULA_REGISTERS: int

_Program: TypeAlias = tuple[Sequence[tuple[int, int, int, int, float]], Sequence[int]]
_Term: TypeAlias = tuple[int, tuple[int, ...], tuple[int, int], CompiledFormula | None]
_Parameter: TypeAlias = tuple[str, float, float]

def instruction_sets() -> tuple[str, ...]: ...
def catalogue_names() -> tuple[str, ...]: ...
def catalogue_entry(name: bytes) -> tuple[tuple[_Term, ...], tuple[_Parameter, ...]] | None: ...

@disjoint_base
class CompiledFormula:
    def __new__(
        cls, shape_count: int, stress: _Program, fit: _Program, tangent: _Program
    ) -> Self: ...

@disjoint_base
class CompiledModel:
    def __new__(cls, terms: Sequence[_Term], parameters: Sequence[_Parameter]) -> Self: ...
    def outside_domain(self, parameters: FloatArray) -> tuple[int, float, float] | None: ...
    def rest_derivatives(
        self, parameters: FloatArray
    ) -> tuple[float, float, float, float, float]: ...
    def principal_response(
        self, parameters: FloatArray, l1: FloatArray, l2: FloatArray
    ) -> FloatArray: ...

@disjoint_base
class Points:
    def __new__(
        cls,
        model: CompiledModel,
        runs: Sequence[tuple[int, int]],
        stretch: FloatArray,
        transverse: FloatArray,
    ) -> Self: ...
    def stress(self, parameters: FloatArray) -> FloatArray: ...
    def residuals(
        self, parameters: FloatArray, measured: FloatArray, scale: FloatArray
    ) -> FloatArray: ...
    def jacobian(self, parameters: FloatArray, scale: FloatArray) -> FloatArray: ...
