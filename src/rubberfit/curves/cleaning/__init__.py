"""Reduces a test as it was recorded to the points that an elastic material can be fitted to."""

from .record import Cleaning

__all__ = ["Cleaning"]
