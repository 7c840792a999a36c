"""Compiles a formula term's shape and its derivatives to the programs of csrc/terms/formula.h."""

from __future__ import annotations

import functools
from typing import Any

from .._core import kernels
from ..errors import RubberfitError
from .expressions import FUNCTIONS, INVARIANTS, STRETCHES, Tree, strain_values, to_sympy

#: In the order of `rf_operation`.
_OPERATIONS = ("constant", "add", "multiply", "divide", "power", "sqrt", *FUNCTIONS)
_FIRST_PARAMETER = 3
_INPUTS = _FIRST_PARAMETER + kernels.MAX_NONLINEAR
#: Whole powers up to this are products, which are faster and more accurate than exp and log.
_MOST_FACTORS = 32


@functools.lru_cache(maxsize=128)
def compiled_formula(tree: Tree, in_stretches: bool, shape_count: int) -> kernels.CompiledFormula:
    """The programs for stress, fitting and the tangent, whose outputs formula.h lists."""
    import sympy

    def derivative(expression: Any, symbol: Any) -> Any:
        # SymPy writes n x^n / x, which is 0/0 at x = 0.
        return sympy.powsimp(expression.diff(symbol), combine="exp")

    energy = to_sympy(tree)
    variables = sympy.symbols(STRETCHES if in_stretches else INVARIANTS)
    parameters = sympy.symbols(f"p1:{shape_count + 1}")
    if in_stretches:
        t = [stretch * derivative(energy, stretch) for stretch in variables]
        stress = [t[0] - t[2]]
        tangent = t + [stretch * derivative(t_i, stretch) for t_i in t for stretch in variables]
    else:
        i1, i2 = variables
        w1, w2 = stress = [derivative(energy, i1), derivative(energy, i2)]
        tangent = [w1, w2, derivative(w1, i1), derivative(w1, i2), derivative(w2, i2)]
    fit = stress + [derivative(part, parameter) for parameter in parameters for part in stress]

    inputs = {symbol: k for k, symbol in enumerate(variables)}
    inputs |= {symbol: _FIRST_PARAMETER + k for k, symbol in enumerate(parameters)}
    poles = _poles(energy, variables)
    programs = []
    for derivatives in (stress, fit, tangent):
        writer = _Writer(inputs)
        outputs = [writer.guarded(energy, poles), *map(writer.value, derivatives)]
        programs.append(writer.program(outputs))
    return kernels.CompiledFormula(shape_count, *programs)


def _poles(energy: Any, variables: tuple[Any, ...]) -> list[Any]:
    """For each denominator, an expression that is negative once it has changed sign since rest."""
    import sympy

    one = sympy.Integer(1)
    rest = {sympy.Symbol(name): value for name, value in strain_values(one, one).items()}
    denominators = {p.base for p in energy.atoms(sympy.Pow) if p.exp.is_negative}
    products = [d * d.xreplace(rest) for d in denominators if d.has(*variables)]
    return sorted((p for p in products if not p.has(sympy.nan, sympy.zoo)), key=str)


class _Writer:
    """Numbers each distinct value once, after the inputs, and then gives the values registers."""

    def __init__(self, inputs: dict[Any, int]) -> None:
        self.known: dict[Any, int] = dict(inputs)
        self.steps: dict[tuple[str, int, int, float], int] = {}

    def step(self, operation: str, left: int = 0, right: int = 0, constant: float = 0) -> int:
        return self.steps.setdefault((operation, left, right, constant), _INPUTS + len(self.steps))

    def constant(self, number: float) -> int:
        return self.step("constant", constant=number)

    def guarded(self, energy: Any, poles: list[Any]) -> int:
        """The energy, made NaN past a pole: the branch beyond is not the material's."""
        result = self.value(energy)
        for pole in poles:
            nothing = self.step("multiply", self.constant(0), self.step("sqrt", self.value(pole)))
            result = self.step("add", result, nothing)
        return result

    def value(self, expression: Any) -> int:
        if expression not in self.known:
            self.known[expression] = self._compute(expression)
        return self.known[expression]

    def _compute(self, expression: Any) -> int:
        if expression.is_number:
            return self.constant(float(expression) if expression.is_real else float("nan"))
        if expression.is_Pow:
            return self._power(self.value(expression.base), expression.exp)
        operands = map(self.value, expression.args)
        if expression.is_Add or expression.is_Mul:
            operation = "add" if expression.is_Add else "multiply"
            return functools.reduce(functools.partial(self.step, operation), operands)
        return self.step(type(expression).__name__, *operands)

    def _power(self, base: int, exponent: Any) -> int:
        if not (exponent.is_Number and float(2 * exponent).is_integer()) or not (
            0 < abs(exponent) <= _MOST_FACTORS
        ):
            return self.step("power", base, self.value(exponent))
        if exponent < 0:
            return self.step("divide", self.constant(1), self._power(base, -exponent))
        halves = int(2 * exponent)
        factors = [self.step("sqrt", base)] if halves & 1 else []
        for bit in range(1, halves.bit_length()):
            if bit > 1:
                base = self.step("multiply", base, base)
            if halves >> bit & 1:
                factors.append(base)
        return functools.reduce(functools.partial(self.step, "multiply"), factors)

    def program(
        self, outputs: list[int]
    ) -> tuple[list[tuple[int, int, int, int, float]], list[int]]:
        """A register is used again once its value has been read for the last time."""
        last_reader = {
            operand: value for step, value in self.steps.items() for operand in step[1:3]
        }
        register = {value: value for value in range(_INPUTS)}
        free = list(reversed(range(_INPUTS, kernels.FORMULA_REGISTERS)))
        instructions = []
        for (operation, left, right, constant), value in self.steps.items():
            for operand in dict.fromkeys((left, right)):
                if operand >= _INPUTS and last_reader[operand] == value and operand not in outputs:
                    free.append(register[operand])
            if not free:
                raise RubberfitError("The formula is too long. Split it into several terms.")
            register[value] = free.pop()
            code = _OPERATIONS.index(operation)
            instructions.append((code, register[value], register[left], register[right], constant))
        return instructions, [register[value] for value in outputs]
