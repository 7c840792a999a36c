from .._inputs import FloatArray

def regress(
    stretch: FloatArray, stress: FloatArray, sizes: list[int], own: int
) -> tuple[FloatArray, FloatArray]: ...
