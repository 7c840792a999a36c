"""A model: a named sum of terms, and its parameters."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from .._core import kernels
from .kinds import KIND_NAMES
from .term import Parameter, Term


@dataclass(frozen=True, repr=False)
class Model:
    """A strain energy with no values yet. Immutable.

    Take one from the catalogue with `get_model`, or add up `terms`.
    """

    name: str
    terms: tuple[Term, ...]
    parameters: tuple[Parameter, ...]

    @cached_property
    def parameter_names(self) -> tuple[str, ...]:
        """The order in which a sequence of values is read."""
        return tuple(parameter.name for parameter in self.parameters)

    @cached_property
    def formula(self) -> str:
        """The energy as text, in the invariants I1 and I2 and the stretches l1, l2 and l3."""
        return " + ".join(term.formula for term in self.terms).replace("+ -", "- ")

    def energy(self, at: Mapping[str, float] | None = None) -> Any:
        """The energy as a SymPy expression in plain symbols: I1, I2, l1, l2, l3 and parameters.

        Given values `at`, a term whose general form is undefined there (Jm = inf, alpha = 0) takes
        its limit. The other parameters stay symbols, ready for `.subs(at)`.
        """
        return sum(term.energy(at) for term in self.terms)

    @cached_property
    def compiled(self) -> kernels.CompiledModel:
        """The model as the compiled core takes it."""
        index = self.parameter_names.index
        return kernels.CompiledModel(
            [
                (KIND_NAMES.index(t.kind), tuple(map(index, t.parameter_names)), t.powers, None)
                for t in self.terms
            ],
            [(p.name, p.lower, p.upper) for p in self.parameters],
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return Model, (self.name, self.terms, self.parameters)

    def __repr__(self) -> str:
        return f"<Model {self.name}({', '.join(self.parameter_names)}): W = {self.formula}>"
