import numpy as np
from numpy.typing import NDArray

from .._inputs import FloatArray
from .kernels import CompiledModel

MAX_MODULUS: float

def evaluate(
    model: CompiledModel,
    parameters: FloatArray,
    bulk_modulus: float,
    deformation: FloatArray,
    points_last: bool,
    *,
    energy: FloatArray | None = None,
    stress: FloatArray | None = None,
    cauchy: FloatArray | None = None,
    tangent: FloatArray | None = None,
    status: NDArray[np.intc] | None = None,
) -> str | None: ...
