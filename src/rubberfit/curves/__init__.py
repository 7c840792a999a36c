"""Test curves: the Curve class, stress measures, units, reading and cleaning."""
