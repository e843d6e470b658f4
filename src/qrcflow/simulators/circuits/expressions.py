"""An angle as plain data: a number, a parameter's name, or (function, argument, …)."""

from collections.abc import Callable, Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np

from qrcflow.core.types import Array
from qrcflow.errors import QrcflowError

Expression = float | str | tuple[Any, ...]

FUNCTIONS: dict[str, np.ufunc] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "**": np.power,
    "%": np.mod,
    "min": np.minimum,
    "max": np.maximum,
    "ceiling": np.ceil,
    **{name: getattr(np, name) for name in ("abs", "sign", "floor", "heaviside", "exp", "log")},
    **{name: getattr(np, name) for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")},
    **{name: getattr(np, name) for name in ("asin", "acos", "atan", "atan2")},
    **{name: getattr(np, name) for name in ("asinh", "acosh", "atanh")},
}


def call(function: str, *arguments: Expression) -> Expression:
    """The function of these arguments; a number if they are all numbers."""
    if function not in FUNCTIONS or FUNCTIONS[function].nin != len(arguments):
        raise QrcflowError(f"its angle has the function `{function}`, which cannot be evaluated")
    if all(isinstance(argument, float) for argument in arguments):
        with np.errstate(all="ignore"):
            return float(FUNCTIONS[function](*arguments))
    return (function, *arguments)


def substituted(expression: Any, value_of: Callable[[str], Expression]) -> Expression:
    """With each name replaced. Lists, as JSON gives them, serve as tuples."""
    if isinstance(expression, str):
        return value_of(expression)
    if isinstance(expression, Real):
        return float(expression)
    function, *arguments = expression
    return call(function, *(substituted(argument, value_of) for argument in arguments))


def _evaluated(expression: Expression, known: dict[Expression, Any]) -> Any:
    if isinstance(expression, tuple) and expression not in known:
        arguments = [_evaluated(argument, known) for argument in expression[1:]]
        known[expression] = FUNCTIONS[expression[0]](*arguments)
    return expression if isinstance(expression, float) else known[expression]


def _linear_form(expression: Expression) -> dict[Expression, float]:
    """The weight of each term of a sum. The term 1.0 holds the constant."""
    match expression:
        case float():
            return {1.0: expression}
        case ("*", float(factor), other) | ("*", other, float(factor)):
            return {term: factor * weight for term, weight in _linear_form(other).items()}
        case ("/", other, float(divisor)) if divisor:
            return {term: weight / divisor for term, weight in _linear_form(other).items()}
        case ("+" | "-" as sign, left, right):
            form = _linear_form(left)
            for term, weight in _linear_form(right).items():
                form[term] = form.get(term, 0.0) + (weight if sign == "+" else -weight)
            return form
    return {expression: 1.0}


def as_text(expression: Expression) -> str:
    if not isinstance(expression, tuple):
        return expression if isinstance(expression, str) else f"{expression:g}"
    function, arguments = expression[0], [as_text(argument) for argument in expression[1:]]
    if function.isalnum():
        return f"{function}({', '.join(arguments)})"
    return f"({f' {function} '.join(arguments)})"


class AngleTable:
    """The distinct angles of a circuit, for many samples at once.

    angles = weights @ (1, the inputs, the terms that are not linear in them).
    """

    def __init__(self, angles: Sequence[Expression], inputs: Sequence[str]) -> None:
        self.inputs = inputs
        self.index: Mapping[Expression, int] = {a: k for k, a in enumerate(dict.fromkeys(angles))}
        forms = [_linear_form(angle) for angle in self.index]
        terms = dict.fromkeys([1.0, *inputs, *(term for form in forms for term in form)])
        column = {term: k for k, term in enumerate(terms)}
        self.nonlinear = list(terms)[1 + len(inputs) :]
        self.weights = np.zeros((len(forms), len(terms)))
        for row, form in zip(self.weights, forms, strict=True):
            row[[column[term] for term in form]] = list(form.values())

    def __call__(self, inputs: Array) -> Array:
        """(samples, K) → (angles, samples)"""
        terms = np.empty((self.weights.shape[1], len(inputs)))
        columns, rest = terms[1 : 1 + len(self.inputs)], terms[1 + len(self.inputs) :]
        terms[0], columns[:] = 1.0, inputs.T
        if self.nonlinear:
            known: dict[Expression, Any] = dict(zip(self.inputs, columns, strict=True))
            with np.errstate(all="ignore"):
                rest[:] = [_evaluated(term, known) for term in self.nonlinear]
            if not np.isfinite(rest).all():
                sample, term = np.argwhere(~np.isfinite(rest.T))[0]
                raise QrcflowError(
                    f"{as_text(self.nonlinear[term])}, in an angle of the circuit, is "
                    f"{rest[term, sample]} for the input {inputs[sample].tolist()}. Scale the "
                    "inputs into the range where it is a finite real number."
                )
        return self.weights @ terms
