"""The options that several commands share, each declared once."""

import re
from dataclasses import dataclass
from typing import Annotated, Any

import typer

from ..fitting.options import constrained, residual_codes
from ..models.catalogue import get_model
from ..models.model import Model
from . import streams
from .usage import UsageError, checking_usage, parse_assignments, parse_number

DEFAULT_MODEL, DEFAULT_REPORT = "gent-gent", "rubberfit-report.html"

TEST, COLUMNS, FORMAT = "The test", "Columns, if the file leaves doubt", "The file's format"
CLEANING, FITTING, RESULTS = "Cleaning", "Fitting", "Results"


def option(panel: str | None, metavar: str | None, text: str, *flags: str, **more: Any) -> Any:
    """An option, shown in `panel` of the help with `text`."""
    more.setdefault("show_default", False)
    return typer.Option(*flags, metavar=metavar, help=text, rich_help_panel=panel, **more)


#: An option given once holds for every file, and one given for each file goes in their order.
PerFile = list[str] | None

Files = Annotated[
    list[str],
    typer.Argument(
        metavar="FILE...",
        show_default=False,
        help="Data files, - for standard input, or treloar for the bundled curve. A file's own "
        "mode and options may follow a colon: strip.csv:pure-shear,area=120,length=10",
    ),
]
AllCurves = Annotated[
    bool, option(FORMAT, None, "Take every curve of a file that has several.", "--all-curves")
]
Weights = Annotated[
    PerFile, option(FITTING, "W", "Weight of each file's squared residuals.", "--weight")
]
ModelName = Annotated[
    str,
    option(
        None,
        "MODEL",
        "A name from 'rubberfit models', or a sum such as gent+ogden-1.",
        "--model",
        "-m",
        show_default=True,
    ),
]
Slack = Annotated[
    bool, option(CLEANING, None, "Fit an offset of the origin with the material.", "--slack")
]
Json = Annotated[bool, option(RESULTS, None, "Print strict JSON.", "--json")]
Output = Annotated[
    str | None, option(RESULTS, "FILE", "Write here, not to standard output.", "--output", "-o")
]


@dataclass(frozen=True)
class Reading:
    """The keywords of `read` as they were typed, and the cleaning that follows."""

    mode: Annotated[
        PerFile,
        option(
            TEST,
            "MODE",
            "uniaxial, compression, equibiaxial, pure-shear, simple-shear or biaxial. Like the "
            "options below, give it once for all files, or once for each in their order.",
            "--mode",
        ),
    ] = None
    area: Annotated[PerFile, option(TEST, "MM2", "Original cross-section, in mm^2.")] = None
    length: Annotated[PerFile, option(TEST, "MM", "Gauge length.")] = None
    width: Annotated[PerFile, option(TEST, "MM", "With the thickness, in place of the area.")] = (
        None
    )
    thickness: Annotated[PerFile, option(TEST, "MM", "Original thickness.")] = None
    diameter: Annotated[PerFile, option(TEST, "MM", "In place of the area.")] = None
    compression: Annotated[
        bool | None, option(TEST, None, "Make the readings negative, or keep their signs.")
    ] = None
    unit: Annotated[
        str | None,
        option(TEST, "UNIT", "Convert stresses and moduli to this, such as MPa.", "--unit"),
    ] = None

    deformation: Annotated[
        PerFile, option(COLUMNS, "COLUMN", "By name or number; two as 1,2 for general biaxial.")
    ] = None
    load: Annotated[PerFile, option(COLUMNS, "COLUMN", "The column of stress or force.")] = None
    std: Annotated[PerFile, option(COLUMNS, "COLUMN", "The load's standard deviation.")] = None
    no_std: Annotated[bool, option(COLUMNS, None, "Ignore such a column.", "--no-std")] = False
    deformation_kind: Annotated[
        PerFile, option(COLUMNS, "KIND", "stretch, strain, true-strain, displacement or length.")
    ] = None
    load_kind: Annotated[PerFile, option(COLUMNS, "KIND", "stress, true-stress or force.")] = None
    deformation_unit: Annotated[PerFile, option(COLUMNS, "UNIT", "Such as %, fraction or in.")] = (
        None
    )
    load_unit: Annotated[PerFile, option(COLUMNS, "UNIT", "Such as kPa, psi, N or lbf.")] = None
    origin: Annotated[
        PerFile, option(COLUMNS, "X", "The reading at which the specimen is undeformed.")
    ] = None

    sheet: Annotated[PerFile, option(FORMAT, "NAME", "Of a workbook, by name or number.")] = None
    curve: Annotated[PerFile, option(FORMAT, "NAME", "One of several, by name or number.")] = None
    separator: Annotated[PerFile, option(FORMAT, "MARK", "Such as ';', tab or space.")] = None
    decimal: Annotated[PerFile, option(FORMAT, "MARK", "point or comma.")] = None
    encoding: Annotated[PerFile, option(FORMAT, "NAME", "Such as cp1252 or utf-16.")] = None
    skip_bad_rows: Annotated[
        bool, option(FORMAT, None, "Leave out, and list, rows with a bad cell.", "--skip-bad-rows")
    ] = False

    clean: Annotated[
        bool,
        option(
            CLEANING,
            None,
            "Leave out unloading, holds, a break and noise near zero load. On by default.",
        ),
    ] = True
    cycle: Annotated[PerFile, option(CLEANING, "N", "Take this loading, not the first.")] = None


@dataclass(frozen=True)
class Objective:
    """What a fit minimises, for any model."""

    objective: Annotated[
        str,
        option(FITTING, "NAME", "relative or absolute squares, or minimax.", show_default=True),
    ] = "relative"
    space: Annotated[
        str, option(FITTING, "NAME", "Of absolute residuals: engineering, cauchy or mooney.")
    ] = "engineering"

    def keywords(self) -> dict[str, Any]:
        """Those of `fit`, checked."""
        with checking_usage():
            residual_codes(self.objective, self.space)
        if self.objective != "absolute" and self.space != Objective.space:
            streams.warn(
                "Relative errors are the same in every --space. Give --objective absolute."
            )
        return {"objective": self.objective, "space": self.space}


@dataclass(frozen=True)
class Fitting(Objective):
    """What the fit of one model minimises, and within which limits."""

    nonnegative: Annotated[
        bool | None, option(FITTING, None, "Keep all moduli at 0 or above, or free their signs.")
    ] = None
    bounds: Annotated[
        list[str] | None,
        option(FITTING, "P=LOW:HIGH", "Bound a parameter, as in Jm=20:500 or C2=0: with one end."),
    ] = None
    fixed: Annotated[
        list[str] | None, option(FITTING, "P=VALUE", "Fix a parameter, as in Jm=80.")
    ] = None

    def keywords_for(self, model: Model) -> dict[str, Any]:
        """Those of `fit`, checked against the parameters of `model`."""
        ranges = parse_assignments(self.bounds or (), "--bounds Jm=20:500")
        values = parse_assignments(self.fixed or (), "--fixed Jm=80")
        bounds = {name: _range(name, text) for name, text in ranges.items()} or None
        fixed = {name: parse_number(text, name) for name, text in values.items()} or None
        with checking_usage():
            constrained(model, bounds, fixed, self.nonnegative)
        return self.keywords() | {"bounds": bounds, "fixed": fixed, "nonnegative": self.nonnegative}


def named_model(text: str) -> Model:
    """The model of this name, or the sum of several."""
    with checking_usage():
        first, *others = (get_model(name.strip()) for name in text.split("+"))
        return sum(others, first)


def _range(name: str, text: str) -> tuple[float | None, float | None]:
    # A comma is not taken between the ends: C1=0,5 may mean a half.
    ends = re.split(r":|\.\.", text)
    if len(ends) != 2:
        raise UsageError(f"Give the bounds of {name} as in --bounds {name}=20:500, not {text!r}.")
    lower, upper = (parse_number(end, f"A bound of {name}") if end else None for end in ends)
    return lower, upper
