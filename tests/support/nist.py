"""NIST's nonlinear regression problems, split into linear and nonlinear parameters."""

import re
from dataclasses import dataclass

import numpy as np
import sympy as sp
from sympy import atan, cos, exp, pi, sin

x, z = sp.symbols("x z")
B = b1, b2, b3, b4, b5, b6, b7, b8, b9 = sp.symbols("b1:10")


def _rational(degree):
    numerator = sum(B[k] * x**k for k in range(degree + 1))
    return numerator / (1 + sum(B[degree + k] * x**k for k in range(1, degree + 1))), B[
        : degree + 1
    ]


def _wave(period, even, odd):
    return even * cos(2 * pi * x / period) + odd * sin(2 * pi * x / period)


_SATURATION = b1 * (1 - exp(-b2 * x)), (b1,)
_LANCZOS = b1 * exp(-b2 * x) + b3 * exp(-b4 * x) + b5 * exp(-b6 * x), (b1, b3, b5)
_GAUSS = (
    b1 * exp(-b2 * x) + b3 * exp(-((x - b4) ** 2) / b5**2) + b6 * exp(-((x - b7) ** 2) / b8**2),
    (b1, b3, b6),
)

#: Each model with its linear parameters. Chwirut's two problems have none as NIST writes them.
MODELS = {
    "Bennett5": (b1 * (b2 + x) ** (-1 / b3), (b1,)),
    "BoxBOD": _SATURATION,
    "Chwirut1": (exp(-b1 * x) / (b2 + b3 * x), ()),
    "Chwirut2": (exp(-b1 * x) / (b2 + b3 * x), ()),
    "DanWood": (b1 * x**b2, (b1,)),
    "ENSO": (
        b1 + _wave(12, b2, b3) + _wave(b4, b5, b6) + _wave(b7, b8, b9),
        (b1, b2, b3, b5, b6, b8, b9),
    ),
    "Eckerle4": (b1 / b2 * exp(-(((x - b3) / b2) ** 2) / 2), (b1,)),
    **{f"Gauss{k}": _GAUSS for k in (1, 2, 3)},
    "Hahn1": _rational(3),
    "Kirby2": _rational(2),
    **{f"Lanczos{k}": _LANCZOS for k in (1, 2, 3)},
    "MGH09": (b1 * (x**2 + x * b2) / (x**2 + x * b3 + b4), (b1,)),
    "MGH10": (b1 * exp(b2 / (x + b3)), (b1,)),
    "MGH17": (b1 + b2 * exp(-x * b4) + b3 * exp(-x * b5), (b1, b2, b3)),
    "Misra1a": _SATURATION,
    "Misra1b": (b1 * (1 - (1 + b2 * x / 2) ** -2), (b1,)),
    "Misra1c": (b1 * (1 - 1 / sp.sqrt(1 + 2 * b2 * x)), (b1,)),
    "Misra1d": (b1 * b2 * x / (1 + b2 * x), (b1,)),
    "Nelson": (b1 - b2 * x * exp(-b3 * z), (b1, b2)),
    "Rat42": (b1 / (1 + exp(b2 - b3 * x)), (b1,)),
    "Rat43": (b1 / (1 + exp(b2 - b3 * x)) ** (1 / b4), (b1,)),
    "Roszman1": (b1 - b2 * x - atan(b3 / (x - b4)) / pi, (b1, b2)),
    "Thurber": _rational(3),
}


@dataclass
class Nist:
    """`certified` and `stderr` list the coefficients first and then alpha, as `rf.varpro` does."""

    basis: object
    y: np.ndarray
    starts: np.ndarray
    offset: bool
    certified: np.ndarray
    stderr: np.ndarray
    rss: float


def load(outside_data, name):
    path = outside_data / "nist" / f"{name}.dat"
    text = path.read_text()
    table = np.array([row.split() for row in re.findall(r"^\s*b\d =(.*)", text, re.M)], float)
    y, *variables = np.loadtxt(path, skiprows=60).T
    model, linear = MODELS[name]
    nonlinear = [b for b in B[: len(table)] if b not in linear]
    offset = model.subs(dict.fromkeys(linear, 0))
    columns = [model.diff(b) for b in linear] + ([offset] if offset != 0 else [])
    slopes = {
        (j, k): column.diff(b)
        for j, column in enumerate(columns)
        for k, b in enumerate(nonlinear)
        if column.has(b)
    }
    evaluate = sp.lambdify([*(x, z)[: len(variables)], *nonlinear], [*columns, *slopes.values()])

    def basis(alpha):
        values = np.broadcast_arrays(*evaluate(*variables, *alpha))
        return np.transpose(values[: len(columns)]), dict(
            zip(slopes, values[len(columns) :], strict=True)
        )

    rows = table[[B.index(b) for b in (*linear, *nonlinear)]]
    rss = float(re.search(r"Residual Sum of Squares:(.*)", text)[1])
    y = np.log(y) if name == "Nelson" else y
    return Nist(basis, y, rows[len(linear) :, :2].T, offset != 0, rows[:, 2], rows[:, 3], rss)
