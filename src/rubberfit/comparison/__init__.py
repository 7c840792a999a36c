"""Fits many models to the same curves, ranks them, and recommends one."""
