"""Qiskit's importer of OpenQASM 3, with what it lacks: functions, powers, constants, loops."""

import contextlib
import io
import re
import warnings
from typing import Any

import numpy as np
import openqasm3
from openqasm3 import ast
from qiskit_qasm3_import import types
from qiskit_qasm3_import.converter import ConvertVisitor
from qiskit_qasm3_import.data import Scope, Symbol
from qiskit_qasm3_import.exceptions import raise_from_node
from qiskit_qasm3_import.expression import ValueResolver
from qiskit_qasm3_import.state import LocalScope

from qrcflow.errors import QrcflowError
from qrcflow.simulators.circuits.gates import GateList
from qrcflow.simulators.circuits.importers.from_qiskit import from_qiskit

# NumPy calls the method of this name on one of Qiskit's expressions.
FUNCTIONS = {
    **{name: getattr(np, name) for name in ("sin", "cos", "tan", "exp", "log")},
    **{name: getattr(np, name) for name in ("arcsin", "arccos", "arctan")},
    # Qiskit's exporter writes these, though the standard does not have them.
    **{name: getattr(np, name) for name in ("asin", "acos", "atan", "abs")},
    "sqrt": lambda value: value**0.5,
}


def _are_constant(*kinds: Any) -> bool:
    return all(kind.const for kind in kinds)


class _AngleResolver(ValueResolver):
    def __init__(self, context: Any, strict: bool) -> None:
        super().__init__(context, strict)
        self.rounded: list[str] = []  # each division that lost its remainder

    def visit_FunctionCall(self, node: Any) -> tuple[Any, Any]:
        if node.name.name not in FUNCTIONS or len(node.arguments) != 1:
            raise_from_node(node, f"the function '{node.name.name}' is not supported")
        value, kind = self.visit(node.arguments[0])
        return FUNCTIONS[node.name.name](value), types.Float(const=_are_constant(kind))

    def visit_BinaryExpression(self, node: Any) -> tuple[Any, Any]:
        if node.op.name == "**":
            (base, first), (exponent, second) = self.visit(node.lhs), self.visit(node.rhs)
            return base**exponent, types.Float(const=_are_constant(first, second))
        value, kind = super().visit_BinaryExpression(node)
        if node.op.name == "/" and isinstance(value, int):
            above, below = self.visit(node.lhs)[0], self.visit(node.rhs)[0]
            if above % below:
                self.rounded.append(f"{above}/{below} is {value}")
        return value, kind


class _Converter(ConvertVisitor):
    def __init__(self) -> None:
        super().__init__()
        self.line, self.lines = 0, list[int]()  # of this statement, and of each instruction
        self.rounded: list[tuple[int, str]] = []  # with their lines

    def visit_Program(self, node: Any, context: Any) -> Any:
        for statement in node.statements:
            self.line = statement.span.start_line
            self.visit(statement, context)
            self.lines += [self.line] * (len(context.circuit.data) - len(self.lines))
        return context

    def visit_ConstantDeclaration(self, node: Any, context: Any) -> Any:
        is_whole = isinstance(node.type, ast.IntType | ast.UintType)
        value, _ = self._resolve_generic(node.init_expression, context, strict=is_whole)
        value, kind = (int(value), types.Int) if is_whole else (float(value), types.Float)
        name = node.identifier.name
        context.symbol_table.insert(Symbol(name, value, kind(const=True), Scope.GLOBAL, node))
        return context

    def visit_IODeclaration(self, node: Any, context: Any) -> Any:
        if (name := node.identifier.name) in context.symbol_table:
            raise_from_node(node, f"a gate or a variable is already called '{name}'. Rename it")
        return super().visit_IODeclaration(node, context)

    def visit_ClassicalDeclaration(self, node: Any, context: Any) -> Any:
        """A name for an angle. The importer has no assignment, so its value stays."""
        if not (isinstance(node.type, ast.FloatType) and node.init_expression):
            return super().visit_ClassicalDeclaration(node, context)
        value, _ = self._resolve_generic(node.init_expression, context, strict=False)
        symbol = Symbol(node.identifier.name, value, types.Float(), context.scope, node)
        context.symbol_table.insert(symbol)
        return context

    def visit_ForInLoop(self, node: Any, context: Any) -> Any:
        """Unrolled, so that the counter can choose a qubit."""
        values, kind = self._resolve_generic(node.set_declaration, context, strict=True)
        if isinstance(kind, types.Range) and None not in (values.start, values.stop):
            values = range(values.start, values.stop, values.step or 1)
        is_whole = isinstance(node.type, ast.IntType | ast.UintType)
        if not (is_whole and isinstance(values, range | tuple | list)):
            raise_from_node(node, "a loop must count whole numbers, from a start to an end")
        for value in values:
            with LocalScope(context) as inner:
                counter = Symbol(node.identifier.name, value, types.Int(const=True), Scope.LOCAL)
                inner.symbol_table.insert(counter)
                for statement in node.block:
                    self.visit(statement, inner)
        return context

    def _resolve_generic(self, node: Any, context: Any, strict: bool) -> tuple[Any, Any]:
        resolver = _AngleResolver(context, strict)
        resolved = resolver.resolve(node)
        if not strict:  # In a count or an index, a whole quotient is what is meant.
            self.rounded += [(self.line, division) for division in resolver.rounded]
        return resolved

    def _resolve_constant_float(self, node: Any, context: Any) -> float:
        """The exponent of `pow`."""
        value, kind = self._resolve_generic(node, context, strict=False)
        if not (isinstance(kind, types.Int | types.Uint | types.Float) and kind.const):
            raise_from_node(node, "the exponent of `pow` must be a constant number")
        return value


def parse(text: str, source: str) -> GateList:
    converter, printed = _Converter(), io.StringIO()
    if re.search(r"^\s*OPENQASM\s+2", text, re.MULTILINE):
        raise QrcflowError(
            f"Cannot run {source}: it is OpenQASM 2, which has no parameters to take the input. "
            "Write it as OpenQASM 3, with an `input float` for each column."
        )
    try:
        with contextlib.redirect_stderr(printed):  # where the parser reports some faults
            program = openqasm3.parse(text)
    except Exception as error:  # The parser lets errors of many types through.
        cause = _syntax_fault(error, printed.getvalue())
        raise QrcflowError(f"Cannot read {source} as OpenQASM 3: {cause}.") from error
    try:
        circuit = converter.convert(program).circuit
    except Exception as error:
        cause = str(getattr(error, "message", error)).split(": ", 1)[-1].rstrip(".")
        statement = text.split("\n")[converter.line - 1].strip()[:60]
        raise QrcflowError(
            f"Cannot run `{statement}`, line {converter.line} of {source}: {cause}."
        ) from error
    if converter.rounded:
        line, division = converter.rounded[0]
        warnings.warn(
            f"In line {line} of {source}, {division}, since OpenQASM 3 divides whole numbers "
            "without a remainder. For a fraction, write one of them with a point, as in 1.0/2.",
            RuntimeWarning,
            stacklevel=2,
        )
    return from_qiskit(circuit, [f"line {line} of {source}" for line in converter.lines])


def _syntax_fault(error: Exception, printed: str) -> str:
    causes = getattr(error.__cause__, "args", ())
    if token := next((c.offendingToken for c in causes if hasattr(c, "offendingToken")), None):
        return f"line {token.line} has an unexpected {token.text!r}"
    return (str(error) or printed).strip().split("\n")[0] if error.__cause__ else "it is empty"
