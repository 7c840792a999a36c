"""Strain-energy models: terms, the catalogue and materials."""
