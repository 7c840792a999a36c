from collections.abc import Sequence
from typing import Any, TypeAlias, final

import numpy as np
from numpy.typing import NDArray

from .kernels import CompiledModel

_Floats: TypeAlias = NDArray[np.float64]
_Runs: TypeAlias = tuple[Sequence[Any], ...]
_Values: TypeAlias = tuple[float, ...]

@final
class Rows:
    def __new__(
        cls, parameters: _Floats, rss: _Floats, max_error: _Floats, status: NDArray[np.intc]
    ) -> Rows: ...

class Failed(Exception): ...

def by_name(names: tuple[str, ...], values: _Values) -> dict[str, float]: ...
def status_message(status: int) -> str: ...
def fit(
    model: CompiledModel, runs: _Runs, objective: int, space: int, polish: bool = True
) -> tuple[_Values, tuple[int, ...], float, float, int, tuple[tuple[_Values, float], ...]]: ...
def profile(
    model: CompiledModel,
    runs: _Runs,
    objective: int,
    space: int,
    parameter: int,
    values: _Floats,
    rows: Rows,
) -> int: ...
def scan_values(
    model: CompiledModel, runs: _Runs, objective: int, space: int, parameter: int, values: _Floats
) -> int: ...
def fit_batch(
    model: CompiledModel,
    tests: list[tuple[Any, ...]],
    objective: int,
    space: int,
    rows: Rows,
    first: int,
    count: int,
) -> int: ...
