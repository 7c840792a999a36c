"""Names, comments and numbers that every format reads as they are meant."""

from __future__ import annotations

import math
import re
import textwrap
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from typing import TypeVar

from ..errors import RubberfitError

Item = TypeVar("Item")

DEFAULT_NAME = "rubber"


def _ascii(text: str) -> str:
    """Accents dropped, white space made plain, and "?" for the rest of what is not ASCII."""
    letters = unicodedata.normalize("NFKD", text).replace("\N{GREEK SMALL LETTER MU}", "u")
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return re.sub(r"[^ -~]", "?", " ".join(bare.split()))


def safe_name(name: str) -> str:
    """A name of at most 60 letters, digits, "_" and "-", that starts with a letter."""
    safe = re.sub(r"[^A-Za-z0-9_-]+|--+", "_", _ascii(name)).strip("_-") or DEFAULT_NAME
    # Abaqus keeps ABQ_ for itself, and CalculiX picks an interface by the prefix ABAQUS.
    if not safe[0].isalpha() or safe.upper().startswith(("ABQ_", "ABAQUS")):
        safe = f"M_{safe}"
    return safe[:60]


def comment(paragraphs: Iterable[str], marker: str) -> list[str]:
    """Comment lines of at most 72 columns."""
    lines = []
    for paragraph in paragraphs:
        # "$" separates APDL commands, a backslash joins lines, "/*" opens a comment for a
        # Fortran preprocessor, and "--" may not stand in an XML comment.
        inert = re.sub(r"[$\\<>&]", "?", _ascii(paragraph))
        inert = re.sub(r"/(?=\*)|-(?=-)", r"\g<0> ", inert)
        lines += textwrap.wrap(
            inert,
            72,
            initial_indent=marker,
            subsequent_indent=marker + "  ",
            break_on_hyphens=False,
        )
    return lines


def check_finite(value: float) -> None:
    """No solver reads "inf" or "nan"."""
    if not math.isfinite(value):
        raise RubberfitError(
            "A constant of this card is beyond double precision. Check the parameters, the bulk "
            "modulus and their unit."
        )


def real(value: float, width: int = 19) -> str:
    """The nearest number, of up to 13 digits and with a point, that fits in `width` characters."""
    check_finite(value)
    spellings = (
        _shortened(f"{value + 0.0:#.{digits}{style}}", width)
        for digits in range(13, 0, -1)
        for style in ("G", "E")[: 1 + (digits < 13)]
    )
    fitting = (text for text in spellings if len(text) <= width)
    return min(fitting, key=lambda text: abs(float(text) - value))


def _shortened(number: str, width: int) -> str:
    mantissa, _, exponent = number.partition("E")
    text = mantissa.rstrip("0") + (f"E{int(exponent)}" if exponent else "")
    return re.sub(r"^(-?)0\.", r"\1.", text) if len(text) > width else text


def rows(items: Sequence[Item], length: int) -> Iterator[Sequence[Item]]:
    """`items`, `length` at a time."""
    return (items[start : start + length] for start in range(0, len(items), length))


def columns(marker: str, width: int, fields: dict[str, float | int]) -> list[str]:
    """A comment that labels fixed-width fields, and the line that holds them."""
    labels = "".join(label.rjust(width) for label in fields)
    numbers = (str(v) if isinstance(v, int) else real(v, min(width, 19)) for v in fields.values())
    return [marker + labels[len(marker) :], "".join(number.rjust(width) for number in numbers)]
