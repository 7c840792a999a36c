"""Fitting models to curves."""
