"""Ansys Mechanical APDL: TB,HYPER tables."""

from __future__ import annotations

from collections.abc import Sequence

from .energy import Energy, classical, full_row, is_reduced, order, reduced_row
from .request import Card, Request
from .text import real, rows


def card(request: Request) -> Card | None:
    """The built-in table, if there is an exact one."""
    energy, polynomial = request.energy, request.energy.polynomial
    if values := energy.only("arruda-boyce"):
        return _table(request, "BOYCE", 3, values)
    if values := energy.only("gent"):
        return _table(request, "GENT", 3, values, unconfirmed="mu, Jm, d")
    if polynomial:
        n = order(polynomial)
        if polynomial.keys() == {(1, 0)}:
            return _table(request, "NEO", "", [2 * polynomial[1, 0]])
        if is_reduced(polynomial):
            return _table(request, "YEOH", n, reduced_row(polynomial, n), d_count=n)
        row = full_row(polynomial, n)
        if n <= 2:
            return _table(request, "MOONEY", len(row), row)
        return _table(request, "POLY", n, row, n, "C10, C01, C20, C11, C02, C30, ..., d1, ...")
    if energy.ogden:
        n = len(energy.ogden)
        row = [value for pair in classical(energy.ogden) for value in pair]
        return _table(request, "OGDEN", n, row, d_count=n)
    if values := _extended_tube(energy):
        return _table(request, "ETUBE", 5, values, unconfirmed="Gc, Ge, beta, delta, d")
    return None


def _extended_tube(energy: Energy) -> tuple[float, ...] | None:
    """Gc, Ge, beta and delta."""
    crosslinks = Energy(tuple(p for p in energy.pieces if p.exponent is None))
    values = crosslinks.only("tube-crosslink")
    # Without entanglements beta has no effect, but Ansys still divides by it.
    tubes = [(p.coefficient, -p.exponent) for p in energy.pieces if p.exponent] or [(0.0, 1.0)]
    if values is None or len(tubes) > 1 or tubes[0][1] < 0:
        return None
    return values[0], *tubes[0], values[1]


def _table(
    request: Request,
    option: str,
    points: int | str,
    values: Sequence[float],
    d_count: int = 1,
    unconfirmed: str = "",
) -> Card:
    data = [*values, request.d1] + [0.0] * (d_count - 1)
    lines = [f"TB,HYPER,{request.material_id},,{points},{option}"]
    for index, row in enumerate(rows(data, 6)):
        lines.append(f"TBDATA,{6 * index + 1},{','.join(map(real, row))}")
    if request.density is not None:
        lines.append(f"MP,DENS,{request.material_id},{real(request.density)}")
    note = (
        f"Unconfirmed: that {option} has this energy and takes {unconfirmed} in that order. "
        "Check with TBLIST and on one element."
    )
    return Card(lines, [note] if unconfirmed else [])
