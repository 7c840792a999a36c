"""`rubberfit study`."""

from typing import Annotated

import typer

from ..report.terminal_results import describe_study
from ..stages.study import study
from . import streams
from .curves import read_one
from .inputs import paired
from .options import Reading, Slack, option
from .results import Results
from .usage import UsageError

_REGIMES = "Regimes, in cleaned points; 0 skips a stage"


def run(
    files: Annotated[
        list[str],
        typer.Argument(
            metavar="FILE",
            show_default=False,
            help="A data file, - for standard input, or treloar for the bundled curve.",
        ),
    ],
    *,
    results: Results,
    reading: Reading,
    slack: Slack = False,
    n0: Annotated[int | None, option(_REGIMES, "N", "Small strain.", "--n0", min=0)] = None,
    n_p: Annotated[int | None, option(_REGIMES, "N", "Hardening.", "--np", min=0)] = None,
    n_f: Annotated[int | None, option(_REGIMES, "N", "Limiting chain.", "--nf", min=0)] = None,
) -> int:
    """Analyse one tension curve: its regimes, its singularity, and the models that suit it.

    Example: rubberfit study test.csv --area 12 --length 25 --report study.html
    """
    if len(files) > 1:
        raise UsageError(
            f"study takes one file, not {len(files)}. To fit several tests together, use "
            "'rubberfit fit' or 'rubberfit compare'. To fit each apart, use 'rubberfit batch'."
        )
    (one,) = paired(files, reading)
    results.check([one])
    curve = read_one(one)
    result = study(curve, n0=n0, n_p=n_p, n_f=n_f, clean=one.clean, cycle=one.cycle, slack=slack)
    if result.cleaning:
        streams.say(" ".join(result.cleaning.summary.splitlines()), "dim", "  ")
    return results.deliver(result, lambda sheet: describe_study(sheet, result))
