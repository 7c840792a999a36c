"""`rubberfit models`."""

from typing import Annotated

import typer

from ..models.catalogue import model_names
from ..report.terminal_results import describe_models
from . import streams
from .options import Json, named_model, option
from .usage import UsageError, checking_usage


def run(
    names: Annotated[
        list[str] | None,
        typer.Argument(metavar="[MODEL]...", help="Show only these.", show_default=False),
    ] = None,
    code: Annotated[
        str | None, option(None, "CODE", "Show only the models native to this FE code.", "--code")
    ] = None,
    json: Json = False,
) -> None:
    """List the models, each with its energy, parameters and bounds."""
    models = [named_model(name) for name in names or model_names()]
    if code is not None:
        from ..export import is_native

        with checking_usage():
            models = [model for model in models if is_native(model, code)]
        if not models:
            raise UsageError(f"None of these is native to {code}. Leave out the names, or --code.")
    if json:
        streams.write_json(
            [
                {
                    "name": model.name,
                    "energy": model.formula,
                    "parameters": [
                        {key: getattr(p, key) for key in ("name", "lower", "upper", "is_modulus")}
                        for p in model.parameters
                    ],
                }
                for model in models
            ]
        )
    else:
        streams.show(lambda sheet: describe_models(sheet, models))
