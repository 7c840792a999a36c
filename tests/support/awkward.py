"""Odd values, and synthetic curves that are awkward but legitimate."""

import datetime
import decimal
import fractions
import math
import os
import re
from typing import NamedTuple

import numpy as np
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from support.energies import TYPICAL

import rubberfit as rf


def seeded(examples):
    """The same examples in every run. RUBBERFIT_EXAMPLES multiplies their number."""
    return settings(
        max_examples=examples * int(os.environ.get("RUBBERFIT_EXAMPLES", "1")),
        derandomize=True,
        deadline=None,
        database=None,
        suppress_health_check=list(HealthCheck),
    )


def check_card(card):
    """Outside its comments, an exported card holds no NaN or infinity."""
    data = re.sub(r"(?ms)<!--.*?-->|^(\*\*|[!$#]|C ).*?$", "", card)
    assert not re.search(r"(?i)\b(nan|inf|zoo|oo)\b", data)


EXTREMES = (0.0, -0.0, 1.0, -1.0, 0.5, 5e-324, 1e-300, 1e-160, 1e-30, 1 + 2**-52, 1e30, 1e160)
EXTREMES += (1.7e308, -1.7e308, math.inf, -math.inf, math.nan)

ODD_VALUES = (
    *EXTREMES,
    *(None, True, False, 0, 1, 2, -1, 2**31, 2**63, -(2**70), 10**400, 1j),
    *(np.float32(1.5), np.int8(3), np.uint64(2), np.True_, np.float16("inf")),
    *(decimal.Decimal("1.5"), fractions.Fraction(3, 2), datetime.date(2000, 1, 1)),
    *("", " ", "1.5", "nan", "a\0b", "\udc80", "é²\n$\\x{", "x" * 300, b"", b"gent"),
    *(object(), ..., len, slice(2), range(3), {1.5}, {}, {"C1": "a"}, {1: 2}),
    *([], (), [[]], [None], ["a"], [1, [2]], (None, None), (2, 1), ("a", "b"), [True, False]),
    *([value, 2.0] for value in EXTREMES),
    *(np.array(2.0), np.array([2.0]), np.empty(0), np.empty((0, 2)), np.empty((3, 0))),
    *(np.ones((2, 2)), np.ones((2, 1, 3)), np.zeros((3, 3)), np.array(["a", "b"])),
    *(np.arange(2, 5).astype(kind) for kind in ("u1", ">f4", "g", "O", "?", "D", "m8[s]")),
    *(np.ma.masked_equal([2.0, 3.0], 3), np.zeros(2, "f8,f8")),
)


def spoiled(value):
    """Variants of a valid argument: rescaled, repeated, reshaped, or with one odd entry."""
    if isinstance(value, np.ndarray):
        with np.errstate(all="ignore"):
            yield from (value * factor for factor in EXTREMES)
        for entry in EXTREMES:
            changed = value.astype(float)
            changed.flat[-1] = entry
            yield changed
        yield from (value[::-1], value[:1], value[1:], value.T, value[None], value[..., None])
        yield from (np.full_like(value, value.flat[-1]), np.asfortranarray(value), value.tolist())
        yield from (value.astype(kind) for kind in ("f2", ">f8", "g", "i4", "O", "D", "U8"))
    elif isinstance(value, dict):
        yield from ({**value, key: odd} for key in list(value)[-2:] for odd in ODD_VALUES)
    elif isinstance(value, list | tuple):
        yield from (type(value)([*value[:-1], odd]) for odd in ODD_VALUES)
        yield from (value * 2, value[::-1], value[1:])
    elif isinstance(value, rf.Curve):
        for stretch in spoiled(value.stretch):
            yield from _if_valid(stretch, value.stress, unit=value.unit)
        for stress in spoiled(value.stress):
            yield from _if_valid(value.stretch, stress, unit=value.unit)
        for std in EXTREMES:
            yield from _if_valid(value.stretch, value.stress, std=std)
        yield from (value[:count] for count in range(1, 7))
        for mode in ("equibiaxial", "pure-shear", "simple-shear"):
            yield rf.Curve(value.stretch, value.stress, mode)
        yield rf.Curve(
            np.c_[value.stretch, value.stretch], np.c_[value.stress, value.stress], "biaxial"
        )


def _if_valid(*arguments, **options):
    try:
        yield rf.Curve(*arguments, **options)
    except rf.RubberfitError:
        return


#: Stretches, from an even grid t on (0, 1].
STRETCHES = {
    "ordinary": lambda t: 1 + 2 * t,
    "strains of 1e-6": lambda t: 1 + 1e-6 * t,
    "strains of 1e-2": lambda t: 1 + 1e-2 * t,
    "stretches of 50": lambda t: 50**t,
    "a point 1e-12 from rest": lambda t: np.r_[1 + 1e-12, 1 + 2 * t[1:]],
    "strains across 12 decades": lambda t: 1 + 2 * 1e-12 ** (1 - t),
    "repeated": lambda t: np.repeat(1 + 2 * t, 3),
    "narrow": lambda t: 2 + 1e-3 * t,
    "compression": lambda t: 1 - 0.6 * t,
    "both ways": lambda t: 0.4 + 2.3 * t,
    "descending, with rest": lambda t: np.r_[1 + 2 * t[::-1], 1],
}

#: What is measured, from the true stress y and a random generator.
STRESSES = {
    "noise-free": lambda y, random: y,
    "rounded": lambda y, random: y.astype(np.float32),
    "noisy": lambda y, random: y * np.exp(random.normal(0, 0.03, len(y))),
    "high outlier": lambda y, random: y * np.where(random.permutation(len(y)), 1, 1e3),
    "low outlier": lambda y, random: y * np.where(random.permutation(len(y)), 1, 1e-3),
    "pure noise": lambda y, random: np.sign(y) * random.uniform(0.1, 1, len(y)),
    "constant": lambda y, random: np.sign(y),
    "across 20 decades": lambda y, random: y * np.logspace(-10, 10, len(y)),
}


class Case(NamedTuple):
    """A fit to be made. It has at least as many points as parameters."""

    model: str
    truth: str = "neo-hookean"
    stretches: str = "ordinary"
    stresses: str = "noise-free"
    mode: str = "uniaxial"
    points: int = 24
    scale: float = 1.0
    objective: str = "relative"
    space: str = "engineering"
    seed: int = 0

    @property
    def options(self):
        return {"objective": self.objective, "space": self.space}

    def curve(self):
        count = max(self.points, len(rf.get_model(self.model).parameters))
        stretch = STRETCHES[self.stretches](np.arange(1, count + 1) / count)
        stretch = stretch - (self.mode == "simple-shear")
        try:
            stress = rf.Material(self.truth, **TYPICAL[self.truth]).stress(stretch, self.mode)
        except rf.RubberfitError:  # It has locked.
            stress = rf.Material("neo-hookean", **TYPICAL["neo-hookean"]).stress(stretch, self.mode)
        measured = STRESSES[self.stresses](stress, np.random.default_rng(self.seed))
        return rf.Curve(stretch, self.scale * measured.astype(float), self.mode, unit="MPa")


CHOICES = Case(
    model=rf.model_names(),
    truth=("neo-hookean", "mooney-rivlin", "gent", "arruda-boyce"),
    stretches=tuple(STRETCHES),
    stresses=tuple(STRESSES),
    mode=("uniaxial", "equibiaxial", "pure-shear", "simple-shear"),
    points=(24, 0, 9, 60, 700),
    scale=(1.0, 1e-9, 1e9),
    objective=("relative", "absolute", "minimax"),
    space=("engineering", "cauchy", "mooney"),
    seed=range(100),
)


def _can_be_fitted(case):
    """Van der Waals, with three shapes in one term, may give up on grossly wrong stresses."""
    return case.model != "van-der-waals" or not re.search("outlier|decades", case.stresses)


cases = st.builds(Case, **{name: st.sampled_from(c) for name, c in CHOICES._asdict().items()})
cases = cases.filter(_can_be_fitted)
