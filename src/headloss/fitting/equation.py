"""The equation in words and digits for people."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from headloss.blocks import one_line
from headloss.fitting.expression import Node, evaluate
from headloss.fitting.points import Points, Variable, variables
from headloss.fitting.printing import Notation, render
from headloss.i18n import _, number
from headloss.units import Floats, display

_TOLERANCE = 5e-4  # half of the 0.1 % promised, to cover what lies between the points checked


def digits_needed(curve: Node, values: Mapping[str, float], x: Floats) -> int:
    """The fewest significant digits, from five, with which rounding does not move the curve."""
    sweep = np.linspace(x.min(axis=0), x.max(axis=0), 501)
    grid = variables(np.vstack([sweep, x[:: len(x) // 500 + 1]]))
    exact = evaluate(curve, {**grid, **values})
    defined = np.isfinite(exact)
    sizes = np.abs(exact[defined])
    if exact[defined].min(initial=1) < 0 < exact[defined].max(initial=-1):
        # Where the curve crosses zero no digits hold a relative error, so bound the absolute one.
        sizes = np.minimum(sizes, 1e-4 * sizes.max())
    allowed = _TOLERANCE * np.maximum(sizes, 1e-6 * sizes.max(initial=0))
    for digits in range(5, 17):
        rounded = {name: float(f"{value:.{digits}g}") for name, value in values.items()}
        printed = evaluate(curve, {**grid, **rounded})
        if (np.abs(printed[defined] - exact[defined]) <= allowed).all():
            return digits
    return 17


def _symbol(variable: Variable) -> str:
    name = one_line(variable.name)
    return name if name.isidentifier() else f"[{name}]"


def formula(expression: Node, points: Points, digits: int) -> str:
    notation = Notation(
        number=lambda value: number(value, f".{digits}g"),
        names={f"x{i}": _symbol(variable) for i, variable in enumerate(points.x_variables, 1)},
        functions={"log": "ln"},
        operators={"*": "·"},
    )
    return f"{_symbol(points.y_variable)} = {render(expression, notation)}"


def valid_range(variable: Variable, values: Floats) -> str:
    return _(
        "{name} from {low} to {high} {unit}",
        name=one_line(variable.name),
        low=float(values.min()),
        high=float(values.max()),
        unit=one_line(display(variable.unit)),
    ).rstrip()


def terms(points: Points) -> list[str]:
    """y's unit, then each x's range and unit."""
    y = points.y_variable
    unit = [one_line(_("{name} in {unit}", name=y.name, unit=display(y.unit)))] if y.unit else []
    return unit + [valid_range(*pair) for pair in zip(points.x_variables, points.x.T, strict=True)]


def scale_text(scale: str, y: Variable) -> str:
    """The fitted scale in y's own name, such as "ln Hf"."""
    return scale.replace("sqrt(y)", "√y").replace("y", _symbol(y))


def method_text(scale: str, points: Points) -> str:
    response = scale_text(scale, points.y_variable)
    if points.sigma is None:
        return _("least squares on {response}", response=response)
    return _("weighted least squares on {response}", response=response)
