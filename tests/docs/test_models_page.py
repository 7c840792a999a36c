"""The catalogue's table in docs/models.md says what the code does."""

import math
import re

from support.manual import text_of

import rubberfit as rf

PAGE = text_of("docs/models.md")
TABLE = PAGE.split("| Name | Parameters | W |\n|---|---|---|\n")[1].split("\n\n")[0]
ROWS = [line.strip("| ").replace("`", "").split(" | ") for line in TABLE.splitlines()]


def with_bounds(parameter):
    bounds = parameter.lower, parameter.upper
    free = bounds == (-math.inf, math.inf)
    return parameter.name + ("" if free else " [{:.7g}, {:.7g}]".format(*bounds))


def test_each_row_gives_its_models_parameters_bounds_and_energy():
    for names, parameters, energy in ROWS:
        (model,) = {rf.get_model(name) for name in names.split(", ")}
        assert parameters == ", ".join(map(with_bounds, model.parameters))
        assert energy == model.formula


def test_every_model_has_a_row_or_is_in_a_family_that_has():
    listed = {row[0].split(", ")[0] for row in ROWS}
    for family, last in re.findall(r"`([a-z-]+)-1` to `\1-(\d)`", PAGE):
        members = {f"{family}-{order}" for order in range(1, int(last) + 1)}
        assert members & listed
        listed |= members
    assert listed == set(rf.model_names())


def test_every_term_is_named():
    assert [name for name in rf.terms.__all__ if not re.search(rf"[`.]{name}[`(]", PAGE)] == []
