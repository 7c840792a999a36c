"""`rubberfit compare`."""

from typing import Annotated

from ..comparison.ranking import compare
from ..fitting.slack import fit_slack
from ..report.terminal_results import describe_comparison
from . import streams
from .curves import read_tests
from .inputs import paired
from .options import (
    DEFAULT_MODEL,
    AllCurves,
    Files,
    Objective,
    Reading,
    Slack,
    Weights,
    named_model,
    option,
)
from .results import Results
from .usage import checking_usage


def run(
    files: Files,
    *,
    models: Annotated[
        list[str] | None,
        option(None, "MODEL,...", "Compare only these, not the whole catalogue.", "--model", "-m"),
    ] = None,
    results: Results,
    objective: Objective,
    weights: Weights = None,
    reading: Reading,
    all_curves: AllCurves = False,
    slack: Slack = False,
) -> int:
    """Fit every model, rank them, and recommend one.

    Example: rubberfit compare a.csv:uniaxial b.csv:pure-shear --code abaqus --save fit.json
    """
    chosen = [named_model(name) for text in models for name in text.split(",")] if models else None
    keywords = objective.keywords()
    if results.code is not None:
        from ..export import is_native

        with checking_usage():
            is_native(DEFAULT_MODEL, results.code)  # Refuses what is not an FE code.
    inputs = paired(files, reading, weights)
    results.check(inputs)
    curves, keywords["weights"] = read_tests(inputs, all_curves)
    result, factors = compare(curves, chosen, code=results.code, **keywords), None
    if slack:
        # All models get one origin, or their errors would be those of different data.
        closest = min(result.fits.values(), key=lambda fit: fit.rss).model
        corrected, factors = fit_slack(curves, closest, **keywords)
        streams.say(f"Fitted the slack with {closest.name}, and took it out for every model.")
        result = compare(corrected.curves, chosen, code=results.code, **keywords)
    return results.deliver(
        result, lambda sheet: describe_comparison(sheet, result, factors), slack=factors
    )
