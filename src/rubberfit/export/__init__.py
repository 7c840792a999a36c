"""Material cards and user routines for finite-element codes. See `Material.export`."""

from .targets import CODES, TARGETS, is_native

__all__ = ["CODES", "TARGETS", "is_native"]
