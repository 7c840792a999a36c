"""The tables that end a run."""

import os
import platform
from collections import defaultdict
from pathlib import Path

import numpy as np
import scipy
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

import rubberfit as rf

TARGETS = "Targets: how many times as fast as the peer, at the same optimum"


class Report:
    """Rows of text under titles, printed as Markdown so that they can be pasted into the manual."""

    def __init__(self):
        self._tables = defaultdict(list)

    def add(self, title, row):
        """Adds a row, given as a dict by column, to the table of this title."""
        self._tables[title].append(row)

    def __bool__(self):
        return bool(self._tables)

    def __str__(self):
        console = Console(width=200, color_system=None)
        with console.capture() as captured:
            for title in sorted(self._tables, key=lambda title: title == TARGETS):
                rows = self._tables[title]
                columns = list(dict.fromkeys(column for row in rows for column in row))
                table = Table(*columns, box=box.MARKDOWN)
                for row in rows:
                    table.add_row(*(Text(str(row.get(column, ""))) for column in columns))
                console.print(Text(title), table)
        return "\n".join(line.rstrip() for line in captured.get().splitlines())


def duration(seconds):
    unit, size = next(
        ((unit, size) for unit, size in (("s", 1), ("ms", 1e-3), ("µs", 1e-6)) if seconds >= size),
        ("ns", 1e-9),
    )
    return f"{figure(seconds / size)} {unit}"


def figure(number):
    """Three digits, and no exponent."""
    return f"{number:,.0f}" if number >= 99.95 else f"{number:#.3g}"


def machine():
    processor, listing = platform.processor() or platform.machine(), Path("/proc/cpuinfo")
    for line in listing.read_text().splitlines() if listing.exists() else ():
        if line.startswith("model name"):
            processor = line.partition(":")[2].strip()
    libraries = ", ".join(f"{module.__name__} {module.__version__}" for module in (rf, np, scipy))
    return (
        f"{processor}, {os.cpu_count()} processors, "
        f"instruction set {os.environ.get('RUBBERFIT_ISA') or 'the widest'}; "
        f"Python {platform.python_version()}, {libraries}"
    )
