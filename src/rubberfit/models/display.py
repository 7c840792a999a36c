"""Results as text and as HTML. Conventions vary, so values never appear without the energy."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .material import Material


def as_text(material: Material) -> str:
    """For a terminal."""
    rows = _rows(material)
    width = max(len(name) for name, _ in rows)
    lines = [f"  {name:<{width}} = {value}" for name, value in rows]
    return "\n".join([f"Material {material.model.name}", *lines])


def as_html(material: Material) -> str:
    """For a notebook."""
    from html import escape

    cells = "".join(
        f'<tr><th>{name}</th><td style="text-align:left">{escape(value)}</td></tr>'
        for name, value in _rows(material)
    )
    return f"<table><caption>Material {escape(material.model.name)}</caption>{cells}</table>"


def text_table(rows: Sequence[Sequence[str]], notes: Sequence[str] = (), align: str = "") -> str:
    """Indented columns, and below them a list of notes. `align` has "<" or ">" for each column."""
    import textwrap

    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    formats = [f"{side}{n}" for side, n in zip(align or "<" * len(widths), widths, strict=True)]
    lines = ["  ".join(["", *map(format, row, formats)]).rstrip() for row in rows]
    lines += [textwrap.fill(n, 100, initial_indent="  - ", subsequent_indent="    ") for n in notes]
    return "\n".join(lines)


def html_table(caption: str, rows: Sequence[Sequence[str]], notes: Sequence[str] = ()) -> str:
    """The same for a notebook. The first row holds the headings."""
    from html import escape

    def cells(tag: str, texts: Sequence[str]) -> str:
        return "".join(f'<{tag} style="text-align:left">{escape(text)}</{tag}>' for text in texts)

    body = "".join(f"<tr>{cells('td' if i else 'th', row)}</tr>" for i, row in enumerate(rows))
    listed = f"<ul>{cells('li', notes)}</ul>" if notes else ""
    return f"<div><p>{escape(caption)}</p><table>{body}</table>{listed}</div>"


def printable(text: str) -> str:
    """A user's text, with nothing that a terminal would act on."""
    return text if text.isprintable() else repr(text)


def _rows(material: Material) -> list[tuple[str, str]]:
    unit = printable(material.unit or "")
    model, params = material.model, material.params
    return [("W", model.formula)] + [
        (p.name, f"{params[p.name]:.6g} {unit if p.is_modulus else ''}".rstrip())
        for p in model.parameters
    ]
