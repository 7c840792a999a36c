"""The solvers that are compared with rubberfit."""

from collections import defaultdict

#: By model, then by name.
SOLVERS = defaultdict(dict)


def solver(name, model):
    """Enters `function(stretch, stress, start)` in the comparisons for `model`.

    It minimises the squared relative residuals of the nominal stress in uniaxial tension. `start`
    and the result are in the order of the model's parameters.
    """

    def enter(function):
        SOLVERS[model][name] = function
        return function

    return enter
