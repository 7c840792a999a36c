"""The one exception, the one warning, and helpers that word their messages."""

from __future__ import annotations

from collections.abc import Iterable


class RubberfitError(ValueError):
    """Bad input or a failed fit. The message names the cause and the cure."""

    __module__ = "rubberfit"


class RubberfitWarning(UserWarning):
    """A result was given, but may not do what is expected of it."""

    __module__ = "rubberfit"


def unknown_name(what: str, name: object, known: Iterable[str]) -> RubberfitError:
    """The error for a name that is not among `known`, with the nearest one suggested."""
    import difflib

    choices = {choice.lower(): choice for choice in known}
    nearest = difflib.get_close_matches(str(name).lower(), choices, n=1, cutoff=0.5)
    hint = f" Did you mean {choices[nearest[0]]!r}?" if nearest else ""
    return RubberfitError(
        f"Unknown {what} {name!r}.{hint} Choose from: {', '.join(choices.values())}."
    )
