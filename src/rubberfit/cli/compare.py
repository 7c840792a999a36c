"""`rubberfit compare`."""

from typing import Annotated, Any

from ..comparison.ranking import compare
from ..comparison.result import Comparison
from ..errors import RubberfitError
from ..fitting.slack import SlackFit, fit_slack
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

_SLACK_TRIALS = 4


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
    results.check(inputs, uses_code=True)
    curves, keywords["weights"] = read_tests(inputs, all_curves)
    result, factors = compare(curves, chosen, code=results.code, **keywords), None
    if slack:
        # All models get one origin, or their errors would be those of different data.
        corrected, factors = _best_slack(result, keywords)
        streams.say(f"Fitted the slack with {corrected.model.name}, and took it out for all.")
        result = compare(corrected.curves, chosen, code=results.code, **keywords)
    return results.deliver(
        result, lambda sheet: describe_comparison(sheet, result, factors), factors
    )


def _best_slack(comparison: Comparison, keywords: dict[str, Any]) -> SlackFit:
    """The closest slack fit of the leading models. Slack distorts their order, so several try."""
    trials, causes = [], []
    for candidate in comparison.ranking[:_SLACK_TRIALS]:
        try:
            trials.append(fit_slack(comparison.curves, candidate.fit.model, **keywords))
        except RubberfitError as error:
            causes.append(error)
    if not trials:
        raise causes[0]
    # A point that falls inside the slack counts as wholly missed.
    return min(trials, key=lambda t: t.fit.rms_error**2 + 1 - t.fit.points / comparison.best.points)
