"""The `rubberfit` command: one module a subcommand, and the parts that they share."""

from .application import main

__all__ = ["main"]
