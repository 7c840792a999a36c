"""What has been released stays: public_surface.txt may gain lines and arguments, never lose any."""

import re
from pathlib import Path

import pytest
from support.surface import lines

PINNED = Path(__file__).with_name("public_surface.txt").read_text(encoding="utf-8").splitlines()


def parts(line):
    """The name, positional arguments and keyword arguments of a Python signature, or None."""
    if call := re.fullmatch(r"([\w.]+)\((.*)\)", line):
        positional, _, keywords = call[2].partition("*, ")
        return call[1], re.findall(r"[^, ]+", positional), set(re.findall(r"[^, ]+", keywords))
    return None


def extends(new, old):
    """Whether every call of the signature `old` means the same to `new`."""
    (name, positional, keywords), (old_name, old_positional, old_keywords) = parts(new), parts(old)
    added = [*positional[len(old_positional) :], *(keywords - old_keywords)]
    return (
        name == old_name
        and positional[: len(old_positional)] == old_positional
        and keywords >= old_keywords
        and all("=" in argument for argument in added)
    )


def test_nothing_released_is_lost_or_changed():
    current = set(lines())
    signatures = list(filter(parts, current))
    changed = [
        old
        for old in PINNED
        if old not in current and not (parts(old) and any(extends(new, old) for new in signatures))
    ]
    assert changed == []


@pytest.mark.parametrize(
    ("new", "is_allowed"),
    [
        ("f(a, b=1, c=2, *, x=0, y=1)", True),
        ("f(a, b=1, *, y=1, x=0)", True),
        ("f(a, b=2, *, x=0)", False),
        ("f(a, c=2, b=1, *, x=0)", False),
        ("f(a, b=1, *, x=0, y)", False),
        ("f(a, b=1)", False),
    ],
)
def test_only_optional_arguments_may_be_added(new, is_allowed):
    assert extends(new, "f(a, b=1, *, x=0)") == is_allowed
