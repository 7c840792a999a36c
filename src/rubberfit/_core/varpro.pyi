from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

def solve(
    function: Callable[[NDArray[np.float64]], NDArray[np.float64]],
    y: NDArray[np.float64],
    weights: NDArray[np.float64],
    incidence: NDArray[np.intc],
    alpha: NDArray[np.float64],
    coefficients: NDArray[np.float64],
    has_offset: bool,
    kaufman: bool,
    max_iterations: int,
    tolerance: float,
) -> tuple[int, float, int, int]: ...
