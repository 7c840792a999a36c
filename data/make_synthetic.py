"""Writes the tutorial's made-up tests of one Gent-Gent material.

synthetic_tension.csv is a testing machine's export: a pull, a hold, and unloading.
synthetic_equibiaxial.csv is a short table of strain and stress.
"""

from pathlib import Path

import numpy as np

C1, C2, JM = 0.30, 0.20, 55.0  # MPa, MPa, no unit
WIDTH, THICKNESS, LENGTH = 6.0, 2.0, 25.0  # mm
SPEED, INTERVAL = 500 / 60, 0.05  # mm/s, s
LOAD_CELL_NOISE, RELATIVE_NOISE = 0.03, 0.004  # N, fraction of the force

LABEL = f"Synthetic data: Gent-Gent with C1 {C1} MPa; C2 {C2} MPa; Jm {JM:g}. Not a measurement."
TITLE = f"""\
{LABEL}
Test,Tension
Width,{WIDTH},mm
Thickness,{THICKNESS},mm
Gauge length,{LENGTH},mm

Time,Displacement,Force
(s),(mm),(N)"""


def tension_stress(stretch):
    i1, i2 = stretch**2 + 2 / stretch, 2 * stretch + stretch**-2
    return (stretch - stretch**-2) * (C1 / (1 - (i1 - 3) / JM) + 3 * C2 / (i2 * stretch))


def equibiaxial_stress(stretch):
    i1, i2 = 2 * stretch**2 + stretch**-4, stretch**4 + 2 * stretch**-2
    return (stretch - stretch**-5) * (C1 / (1 - (i1 - 3) / JM) + 3 * C2 * stretch**2 / i2)


def write_equibiaxial():
    stretch = np.linspace(1.1, 3.5, 25)
    noise = RELATIVE_NOISE * np.random.default_rng(1948).standard_normal(len(stretch))
    rows = np.column_stack([100 * (stretch - 1), equibiaxial_stress(stretch) * (1 + noise)])
    title = f"{LABEL}\nTest,Equibiaxial\n\nStrain (%),Nominal stress (MPa)"
    path = Path(__file__).with_name("synthetic_equibiaxial.csv")
    np.savetxt(path, rows, fmt="%.0f,%.4f", header=title, comments="")


def write_tension():
    loading = np.linspace(1, 6, round(5 * LENGTH / SPEED / INTERVAL) + 1)
    relaxation = 0.93 + 0.07 * np.exp(-np.arange(1, 41) / 10)
    unloading = loading[-2::-1]
    softening = relaxation[-1] * (0.7 + 0.3 * np.exp(unloading - 6))
    stretch = np.concatenate([loading, np.full(len(relaxation), 6.0), unloading])
    factor = np.concatenate([np.ones(len(loading)), relaxation, softening])

    relative, absolute = np.random.default_rng(1944).standard_normal((2, len(stretch)))
    force = tension_stress(stretch) * factor * WIDTH * THICKNESS
    force = force * (1 + RELATIVE_NOISE * relative) + LOAD_CELL_NOISE * absolute
    rows = np.column_stack([INTERVAL * np.arange(len(stretch)), (stretch - 1) * LENGTH, force])
    path = Path(__file__).with_name("synthetic_tension.csv")
    np.savetxt(path, rows, fmt="%.2f,%.4f,%.4f", header=TITLE, comments="")


if __name__ == "__main__":
    write_tension()
    write_equibiaxial()
