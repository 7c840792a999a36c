"""Rewords the library's messages, which name Python keywords, for the user of a command."""

from __future__ import annotations

import re

_KEYWORDS = (
    "mode|unit|method|objective|space|bounds|fixed|nonnegative|weights|linear_points|slack|cycle|"
    "clean|n0|n_p|n_f|code|models|bulk_modulus|poisson|material_id|workers"
)
_VALUE = r"""'[^']*'|"[^"]*"|True|False|[-\d.]*\d"""
_FLAGS = {"weights": "weight", "models": "model", "n_p": "np", "n_f": "nf"}

_PHRASES = {
    "take them all with read_all": "take them all with --all-curves in fit and compare",
    "fit curve.cleaned()": "leave out --no-clean",
    "needs the bootstrap": "needs the bootstrap, which is --bootstrap 1000 in rubberfit fit",
    "with fit.save(path), or with": "with --save, or with",
    "Leave out code.": "Leave out --code.",
    "fit the slack,": "give --slack,",
    "keep the moduli nonnegative": "keep the moduli nonnegative with --nonnegative",
    "add 1: stretch = 1 + engineering strain": "give --deformation-kind strain",
    "Fit curve.cleaned(), which": "Leave out --no-clean: cleaning",
    "rf.compare": "rubberfit compare",
    "negate the stress": "give --compression",
    "add 1: stretch = 1 + strain": "give --deformation-kind strain",
}


def with_flags(message: str) -> str:
    """`message` with a flag in the place of each keyword."""
    # Some messages give both spellings.
    message = re.sub(rf"\b\w+=(?:{_VALUE})? \((--[^()]*)\)", r"\1", message)
    message = re.sub(rf"\b\w+=(?:{_VALUE})?,? or (--[\w -]+?) in a command", r"\1", message)
    message = re.sub(rf"(?<=[ (`])({_KEYWORDS})=({_VALUE})?(?![\w/-]|\.\w)", _as_flag, message)
    bare = r"(?<![^ ])(linear_points|material_id|n0|n_p|n_f)(?=[,.]? |\.$)"
    message = re.sub(bare, lambda match: f"--{_flag(match[1])}", message)
    for phrase, replacement in _PHRASES.items():
        message = message.replace(phrase, replacement)
    return message


def _flag(keyword: str) -> str:
    return _FLAGS.get(keyword, keyword.replace("_", "-"))


def _as_flag(match: re.Match[str]) -> str:
    flag, value = _flag(match[1]), match[2]
    if value in (None, "True", "False"):
        return f"--no-{flag}" if value == "False" else f"--{flag}"
    return f"--{flag} " + value.strip("'\"")
