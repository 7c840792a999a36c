"""A material as text and as HTML. Conventions vary, so values never appear without the energy."""

from __future__ import annotations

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


def _rows(material: Material) -> list[tuple[str, str]]:
    unit = material.unit or ""
    if not unit.isprintable():
        unit = repr(unit)
    model, params = material.model, material.params
    return [("W", model.formula)] + [
        (p.name, f"{params[p.name]:.6g} {unit if p.is_modulus else ''}".rstrip())
        for p in model.parameters
    ]
