"""OpenRadioss: laws 82, 92, 94 and 95, in fields of twenty characters."""

from __future__ import annotations

from collections.abc import Iterable

from .energy import full_row, is_reduced, order, reduced_row
from .request import Card, Request
from .text import columns, real, rows

_WIDTH = 20
_OGDEN_TERMS = 10


def card(request: Request) -> Card | None:
    """The built-in law, if there is an exact one. With nu = 0, each takes its bulk from D1."""
    energy, polynomial = request.energy, request.energy.polynomial
    volumetric = _fields("D1 D2 D3", [request.d1, 0.0, 0.0])
    if values := energy.only("arruda-boyce"):
        law = 92
        data = _fields("mu D lambda_m", [values[0], request.d1, values[1]])
        data += [
            f"#{'Itype':>9}{'fct_ID':>10}{'nu':>20}{'Fscale':>20}",
            f"{0:10}{0:10}{0.0:20}{0.0:20}",
        ]
    elif energy.ogden and (n := len(energy.ogden)) <= _OGDEN_TERMS:
        law = 82
        data = [f"#{'N':>9}{'nu':>30}", f"{n:10}{0.0:30}"]
        moduli, exponents = zip(*energy.ogden, strict=True)
        arrays = {"mu": moduli, "alpha": exponents, "D": (request.d1,) + (0.0,) * (n - 1)}
        for label, array in arrays.items():
            data.append(f"#{label + '_i':>19}")
            data += ["".join(real(v).rjust(_WIDTH) for v in row) for row in rows(array, 5)]
    elif not polynomial or order(polynomial) > 3:
        return None
    elif is_reduced(polynomial):
        law = 94
        data = ["# Blank line", "", *_fields("C10 C20 C30", reduced_row(polynomial, 3))]
        data += volumetric
    else:
        # Bergstrom-Boyce without its viscous network, which the engine skips when A Sb = 0.
        law, row = 95, full_row(polynomial, 3)
        data = _fields("C10 C01 C20 C11 C02", row[:5])
        data += _fields("C30 C21 C12 C03 Sb", [*row[5:], 0.0]) + volumetric
        data += _fields("A C M ksi tau_ref", [0.0, -0.7, 1.0, 0.01, 0.0])
    head = [f"/MAT/LAW{law}/{request.material_id}", request.name]
    return Card(head + _fields("rho", [request.density or 0.0]) + data, request.density_notes)


def _fields(labels: str, values: Iterable[float]) -> list[str]:
    return columns("#", _WIDTH, dict(zip(labels.split(), values, strict=True)))
