"""The keyword cards that Abaqus and CalculiX share."""

from __future__ import annotations

from collections.abc import Sequence

from .energy import full_row, is_reduced, order, reduced_row
from .request import Request
from .text import real, rows


def material_lines(request: Request, keyword: str, values: Sequence[float]) -> list[str]:
    """A whole *MATERIAL block."""
    density = [] if request.density is None else ["*DENSITY", real(request.density)]
    data = (", ".join(map(real, row)) for row in rows(values, 8))
    return [f"*MATERIAL, NAME={request.name}", *density, keyword, *data]


def hyperelastic_lines(request: Request, most_terms: int, unused_d: float) -> list[str] | None:
    """The block with a built-in *HYPERELASTIC option, if one with N <= `most_terms` is exact."""
    energy, polynomial = request.energy, request.energy.polynomial
    n = order(polynomial) if polynomial else 0
    if chains := energy.only("arruda-boyce"):
        option, values, n = "ARRUDA-BOYCE", list(chains), 1
    elif polynomial and is_reduced(polynomial):
        option = {1: "NEO HOOKE", 3: "YEOH"}.get(n, f"REDUCED POLYNOMIAL, N={n}")
        values = reduced_row(polynomial, n)
    elif polynomial:
        option = "MOONEY-RIVLIN" if n == 1 else f"POLYNOMIAL, N={n}"
        values = full_row(polynomial, n)
    elif energy.ogden:
        n = len(energy.ogden)
        option, values = f"OGDEN, N={n}", [value for pair in energy.ogden for value in pair]
    else:
        return None
    if n > most_terms:
        return None
    volumetric = [request.d1] + [unused_d] * (n - 1)
    return material_lines(request, f"*HYPERELASTIC, {option}", values + volumetric)
