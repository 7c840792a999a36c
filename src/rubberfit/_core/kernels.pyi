from collections.abc import Sequence
from typing import TypeAlias

from .._inputs import FloatArray

MAX_TERMS: int
MAX_PARAMETERS: int
MAX_NONLINEAR: int
MAX_NAME_LENGTH: int
FORMULA_REGISTERS: int

_Program: TypeAlias = tuple[Sequence[tuple[int, int, int, int, float]], Sequence[int]]
_Term: TypeAlias = tuple[int, tuple[int, ...], tuple[int, int], CompiledFormula | None]
_Parameter: TypeAlias = tuple[str, float, float]

def instruction_sets() -> tuple[str, ...]: ...
def catalogue_names() -> tuple[str, ...]: ...
def catalogue_entry(name: bytes) -> tuple[tuple[_Term, ...], tuple[_Parameter, ...]] | None: ...

class CompiledFormula:
    def __init__(
        self, shape_count: int, stress: _Program, fit: _Program, tangent: _Program
    ) -> None: ...

class CompiledModel:
    def __init__(self, terms: Sequence[_Term], parameters: Sequence[_Parameter]) -> None: ...
    def outside_domain(self, parameters: FloatArray) -> tuple[int, float, float] | None: ...
    def rest_derivatives(
        self, parameters: FloatArray
    ) -> tuple[float, float, float, float, float]: ...
    def principal_response(
        self, parameters: FloatArray, l1: FloatArray, l2: FloatArray
    ) -> FloatArray: ...

class Points:
    def __init__(
        self,
        model: CompiledModel,
        runs: Sequence[tuple[int, int]],
        stretch: FloatArray,
        transverse: FloatArray,
    ) -> None: ...
    def stress(self, parameters: FloatArray) -> FloatArray: ...
    def residuals(
        self, parameters: FloatArray, measured: FloatArray, scale: FloatArray
    ) -> FloatArray: ...
    def jacobian(self, parameters: FloatArray, scale: FloatArray) -> FloatArray: ...
