"""The FE card that a page shows, or the reason why there is none."""

from __future__ import annotations

import inspect
import warnings
from typing import Any, NamedTuple

from ..errors import RubberfitError, RubberfitWarning, unknown_name
from ..export.targets import CODES, TARGETS, is_native, target_name
from ..models.material import Material

_SUFFIXES = {"abaqus": "inp", "calculix": "inp", "ansys": "mac", "ls-dyna": "k"}
_SUFFIXES |= {"febio": "xml", "openradioss": "rad"}


class Listing(NamedTuple):
    """The text of one exported file."""

    summary: str
    file_name: str
    text: str


class Export(NamedTuple):
    """The card and any routine that it needs. If `listings` is empty, `remarks` say why."""

    listings: tuple[Listing, ...]
    remarks: tuple[str, ...]
    native: tuple[str, ...]


def export_of(material: Material, code: str, options: dict[str, Any]) -> Export:
    """Raises an error for a bad code or option, but not for a material that has no card."""
    code = target_name(code)
    _, *known = inspect.signature(material.export).parameters
    for option in options:
        if option not in known:
            raise unknown_name("option of the FE card", option, known)
    usable = material.mu0 > 0
    native = tuple(name for name in CODES if usable and is_native(material, name))
    targets = [code]
    if code in ("abaqus", "calculix") and code not in native:
        in_invariants = not any(term.in_stretches for term in material.model.terms)
        targets.append("abaqus-uhyper" if code == "abaqus" and in_invariants else f"{code}-umat")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", RubberfitWarning)
        try:
            listings = tuple(_listing(material, target, options) for target in targets)
        except RubberfitError as error:
            if usable and options and (code in native or len(targets) > 1):
                raise
            return Export((), (str(error),), native)
    remarks = (str(each.message) for each in caught if each.category is RubberfitWarning)
    return Export(listings, tuple(dict.fromkeys(remarks)), native)


def _listing(material: Material, target: str, options: dict[str, Any]) -> Listing:
    file_name = f"material.{_SUFFIXES[target]}" if target in _SUFFIXES else f"{target}.f"
    return Listing(TARGETS[target], file_name, material.export(target, **options))
