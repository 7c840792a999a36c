"""`rubberfit fit`."""

from typing import Annotated

from ..errors import unknown_name
from ..fitting.single import METHODS, fit
from ..fitting.slack import fit_slack
from ..report.terminal_results import describe_fit
from .curves import read_tests, suggest_slack
from .inputs import paired
from .options import (
    DEFAULT_MODEL,
    FITTING,
    AllCurves,
    Files,
    Fitting,
    ModelName,
    Reading,
    Slack,
    Weights,
    named_model,
    option,
)
from .results import Results
from .usage import UsageError


def run(
    files: Files,
    *,
    model: ModelName = DEFAULT_MODEL,
    results: Results,
    fitting: Fitting,
    weights: Weights = None,
    method: Annotated[
        str,
        option(FITTING, "NAME", "varpro, which is global, lm or semilinear.", show_default=True),
    ] = "varpro",
    linear_points: Annotated[
        int | None, option(FITTING, "N", "Points in the linear fits of semilinear.", min=1)
    ] = None,
    bootstrap: Annotated[
        int | None,
        option(
            FITTING,
            "N",
            "Take the standard errors from N resampled fits, such as 1000.",
            min=20,
            max=10**6,
        ),
    ] = None,
    reading: Reading,
    all_curves: AllCurves = False,
    slack: Slack = False,
) -> int:
    """Fit one model to one test, or to several together.

    Example: rubberfit fit a.csv:uniaxial b.csv:equibiaxial --model ogden-3 --save fit.json
    """
    chosen = named_model(model)
    if method not in METHODS:
        raise UsageError(str(unknown_name("method", method, METHODS)))
    if method != "varpro" and fitting.objective == "minimax":
        raise UsageError(f"--method {method} minimises squares. For minimax, leave out --method.")
    if linear_points is not None and method != "semilinear":
        raise UsageError("--linear-points belongs to --method semilinear. Give that too.")
    keywords = fitting.keywords_for(chosen)
    keywords.update(method=method, linear_points=linear_points)
    inputs = paired(files, reading, weights)
    results.check(inputs)
    curves, keywords["weights"] = read_tests(inputs, all_curves)
    if slack:
        result, factors = fit_slack(curves, chosen, **keywords)
    else:
        result, factors = fit(curves, chosen, **keywords), None
        suggest_slack(curves)
    resampled = None if bootstrap is None else result.bootstrap(bootstrap)
    return results.deliver(
        result,
        lambda sheet: describe_fit(sheet, result, resampled or result.uncertainty, factors),
        factors,
        resampled,
    )
