"""A tree as one line of text, in the notation of people or of a program."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from headloss.fitting.expression import Call, Name, Node, Number, Operation

_SUM, _PRODUCT, _POWER, _ATOM = range(4)
_BINDING = {"+": _SUM, "-": _SUM, "*": _PRODUCT, "/": _PRODUCT, "^": _POWER}


def exact(value: float) -> str:
    """The shortest digits that read back as the same number."""
    return repr(float(value)).removesuffix(".0")


@dataclass(frozen=True)
class Notation:
    """How to spell each part. The default is what `parse` reads back, at full precision."""

    number: Callable[[float], str] = exact
    names: Mapping[str, str] = field(default_factory=dict)  # such as {"x1": "A2"}
    functions: Mapping[str, str] = field(default_factory=dict)  # such as {"log": "LN"}
    operators: Mapping[str, str] = field(default_factory=dict)  # such as {"^": "**"}


def render(node: Node, notation: Notation | None = None) -> str:
    """Parentheses leave nothing to convention: Excel and Python differ on -x^2 and on a^b^c.

    >>> render(Operation("+", Name("x"), Operation("*", Number(-2.5), Name("x"))))
    'x - 2.5*x'
    """
    return _render(tidy(node), notation or Notation())[0]


def tidy(node: Node) -> Node:
    """The same value, with a + -2*x turned into a - 2*x."""
    if isinstance(node, Call):
        return Call(node.function, tidy(node.argument))
    if not isinstance(node, Operation):
        return node
    left, right = tidy(node.left), tidy(node.right)
    if node.operator in "+-" and (positive := _without_sign(right)):
        return Operation("-" if node.operator == "+" else "+", left, positive)
    return Operation(node.operator, left, right)


def _without_sign(node: Node) -> Node | None:
    match node:
        case Number(value) if value < 0:
            return Number(-value)
        case Operation("*" | "/" as operator, left, right) if positive := _without_sign(left):
            return Operation(operator, positive, right)
    return None


def _render(node: Node, notation: Notation) -> tuple[str, int]:
    """The text, and how tightly it binds."""

    def part(inner: Node, binding: int, *, leading: bool = False) -> str:
        text, own = _render(inner, notation)
        signed = text.startswith("-") and not leading
        return f"({text})" if own < binding or signed else text

    match node:
        case Number(value):
            return notation.number(value), _PRODUCT if math.copysign(1, value) < 0 else _ATOM
        case Name(name):
            return notation.names.get(name, name), _ATOM
        case Call("-", argument):
            return "-" + part(argument, _ATOM), _PRODUCT
        case Call(function, argument):
            spelled = notation.functions.get(function, function)
            return f"{spelled}({_render(argument, notation)[0]})", _ATOM
        case Operation(operator, left, right):
            binding = _BINDING[operator]
            sign = notation.operators.get(
                operator, f" {operator} " if binding == _SUM else operator
            )
            first = part(left, _ATOM if operator == "^" else binding, leading=True)
            return first + sign + part(right, binding + 1), binding
    raise TypeError(f"{node} is not part of an equation")
