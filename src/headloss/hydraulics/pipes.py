"""Full circular pipes, in SI units. Each function takes numbers or arrays."""

from __future__ import annotations

import math

import numpy as np

from headloss.units import GRAVITY, Floats, Values

TURBULENT_FROM = 4000.0  # Reynolds numbers
BLASIUS_UP_TO = 100_000.0


def velocity(flow: Values, diameter: Values) -> Values:
    """V = 4·Q/(π·D²).

    >>> round(velocity(0.01, 0.1), 4)
    1.2732
    """
    return 4 * flow / (math.pi * diameter * diameter)


def flow(velocity: Values, diameter: Values) -> Values:
    """Q = V·π·D²/4."""
    return velocity * math.pi * diameter * diameter / 4


def reynolds(velocity: Values, diameter: Values, viscosity: Values) -> Values:
    """Re = V·D/ν, with the kinematic viscosity."""
    return velocity * diameter / viscosity


def friction_factor(gradient: Values, velocity: Values, diameter: Values) -> Values:
    """Darcy's f = 2·g·D·J/V², which is π²·g·D⁵·J/(8·Q²).

    >>> round(friction_factor(0.01, 1.0, 0.1), 5)
    0.01961
    """
    return 2 * GRAVITY * diameter * gradient / (velocity * velocity)


def gradient(friction: Values, velocity: Values, diameter: Values) -> Values:
    """Darcy-Weisbach: J = f·V²/(2·g·D), in metres of the flowing liquid per metre."""
    return friction * velocity * velocity / (2 * GRAVITY * diameter)


def blasius(reynolds: Floats) -> Floats:
    """f = 0.3164·Re^−0.25, for smooth pipes. NaN outside Re = 4,000 to 100,000.

    >>> blasius(np.array([1e4, 1e6])).round(5).tolist()
    [0.03164, nan]
    """
    from fluids.friction import Blasius

    valid = (reynolds >= TURBULENT_FROM) & (reynolds <= BLASIUS_UP_TO)
    return np.array([Blasius(re) for re in np.where(valid, reynolds, np.nan).tolist()], dtype=float)


def colebrook(reynolds: Floats, relative_roughness: float = 0.0) -> Floats:
    """1/√f = −2·log₁₀(ε/(3.7·D) + 2.51/(Re·√f)). NaN below Re = 4,000.

    >>> colebrook(np.array([1e5])).round(5).tolist()
    [0.01799]
    """
    from fluids.friction import Clamond  # solves Colebrook's equation to full precision

    return np.array(
        [
            Clamond(re, relative_roughness) if TURBULENT_FROM <= re < math.inf else math.nan
            for re in reynolds.tolist()
        ],
        dtype=float,
    )
