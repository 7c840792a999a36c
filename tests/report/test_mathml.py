"""The typeset energy, read back as a reader would, is the model's energy."""

from xml.etree import ElementTree

import pytest
import sympy

import rubberfit as rf
from rubberfit.report import mathml

SPELT = {"\N{MINUS SIGN}": "-", "·": "*", "[": "(", "]": ")", "μ": "mu", "λ": "lambda"}
SPELT |= {"\N{MULTIPLICATION SIGN}": "*"}
SPELT |= {"\N{GREEK SMALL LETTER ALPHA}": "alpha", "β": "beta", "δ": "delta"}


def read(element):
    """Only rows that show no brackets get none, so a missing bracket changes the value."""
    parts = [read(child) for child in element]
    text = SPELT.get(element.text, element.text)
    match element.tag:
        case "mi":
            return text if text in ("ln", "exp", "tanh") else f"v_{text}"
        case "mn" | "mo":
            return text
        case "mspace":
            return "*"
        case "mfrac":
            return "(({})/({}))".format(*parts)
        case "msqrt":
            return "sqrt({})".format(*parts)
        case "msub":
            return "".join(parts)
        case "msup":
            return "{}**({})".format(*parts)
        case "msubsup":
            return "{}{}**({})".format(*parts)
    return "".join(parts)


def custom():
    i1, i2, steep = sympy.symbols("I1 I2 lambda")
    shape = -(sympy.tanh(steep * (i1 - 3)) ** 2) + 2.5e-7 * (i2 - 3) * 2**steep + (i1 - 3) / steep
    return rf.terms.formula(shape) + rf.get_model("gent")


@pytest.mark.parametrize("model", [*rf.model_names(), custom()], ids=lambda m: str(m)[:30])
def test_the_typeset_energy_has_the_models_value(model):
    model = rf.get_model(model)
    text = "".join(read(ElementTree.fromstring(piece)) for piece in mathml.equation(model.formula))
    left, right = text.split("=")
    names = ["I1", "I2", "l1", "l2", "l3", *model.parameter_names]
    values = {name: 3.1 + 0.23 * index for index, name in enumerate(names)}
    shown = {
        read(ElementTree.fromstring(mathml.symbol(name))): value for name, value in values.items()
    }
    expected = complex(model.energy().subs({sympy.Symbol(n): v for n, v in values.items()}))
    assert left == "v_W"
    assert complex(sympy.sympify(right, shown)) == pytest.approx(expected, rel=1e-11)


def test_a_long_bracket_can_break_across_lines():
    assert len(mathml.equation(rf.get_model("arruda-boyce").formula)) == 5


def test_names_get_greek_letters_and_subscripts():
    assert mathml.symbol("mu1") == "<math><msub><mi>μ</mi><mn>1</mn></msub></math>"
    assert mathml.symbol("lambda_m") == "<math><msub><mi>λ</mi><mn>m</mn></msub></math>"
    assert mathml.symbol("stiffness") == "<math><mi>stiffness</mi></math>"
