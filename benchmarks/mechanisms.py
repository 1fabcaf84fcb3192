# SPDX-License-Identifier: LGPL-2.1-or-later
"""Mechanisms with closed-form answers, to hold default slopes and their bounds against.

Each has a builder, which runs in FreeCAD, and a formula, which does not. The formulas take
complex numbers, so that the complex-step method gives their slopes to full precision.
"""

import cmath
import math
import random
from cmath import cos, sin, sqrt, tan
from collections.abc import Callable
from dataclasses import dataclass

DEG = math.pi / 180


@dataclass(frozen=True)
class Mechanism:
    """`cells` maps each alias to its nominal, the unit in its cell, and its tolerance."""

    cells: dict[str, tuple[float, str, float]]
    expression: str
    formula: Callable[..., complex]
    vary: Callable[[dict[str, float]], dict[str, float]] = dict

    def nominals(self, seed):
        """Return the nominals, for a seed above 0 each moved by up to a tenth."""
        draw = random.Random(seed).uniform
        values = {name: cell[0] for name, cell in self.cells.items()}
        if seed == 0:
            return values
        values = self.vary({name: value * draw(0.9, 1.1) for name, value in values.items()})
        return {name: float(f"{value:.5g}") for name, value in values.items()}

    def slopes(self, nominals):
        """Return the exact slopes, per mm or degree."""
        return {
            name: self.formula(**(nominals | {name: value + 1e-30j})).imag / 1e-30
            for name, value in nominals.items()
        }


def slider_crank(crank, rod, offset, phi):
    return crank * cos(phi * DEG) + sqrt(rod**2 - (crank * sin(phi * DEG) - offset) ** 2)


def four_bar(ground, crank, coupler, rocker, phi):
    """The angle between rocker and ground, from the two triangles on the diagonal."""
    diagonal = sqrt(ground**2 + crank**2 - 2 * ground * crank * cos(phi * DEG))
    return (corner(ground, diagonal, crank) + corner(rocker, diagonal, coupler)) / DEG


def corner(first, second, opposite):
    cosine = (first**2 + second**2 - opposite**2) / (2 * first * second)
    # cmath.acos loses a tiny imaginary part, so its derivative is carried by hand.
    return complex(cmath.acos(cosine.real).real, -cosine.imag / math.sqrt(1 - cosine.real**2))


def ball_in_groove(ball, opening, flank):
    """The height of the ball's centre above the top of a V-groove."""
    return ball / 2 / sin(flank * DEG) - opening / 2 / tan(flank * DEG)


def toggle(left, right, span):
    """The height of the knee of a toggle that is nearly straight."""
    return sqrt(left**2 - ((span**2 + left**2 - right**2) / (2 * span)) ** 2)


def tapered_sleeve(base, taper, height, bore):
    top = base - height * tan(taper * DEG)
    return math.pi * height * ((base**2 + base * top + top**2) / 3 - bore**2 / 4)


def arm(first, second, third, shoulder, elbow, wrist):
    """The height of the tip of three links in a row."""
    angles = (shoulder, shoulder + elbow, shoulder + elbow + wrist)
    return sum(n * sin(a * DEG) for n, a in zip((first, second, third), angles, strict=True))


MECHANISMS = {
    "slider_crank": Mechanism(
        {
            "crank": (30, "mm", 0.05),
            "rod": (100, "mm", 0.1),
            "offset": (8, "", 0.1),
            "phi": (50, "deg", 0.2),
        },
        "Sketch.Constraints.travel",
        slider_crank,
    ),
    "four_bar": Mechanism(
        {
            "ground": (1000, "", 0.8),
            "crank": (350, "", 0.5),
            "coupler": (900, "", 0.8),
            "rocker": (700, "", 0.8),
            "phi": (70, "", 0.5),
        },
        "Sketch.Constraints.swing",
        four_bar,
    ),
    "ball_in_groove": Mechanism(
        {"ball": (1, "mm", 0.005), "opening": (1.1, "mm", 0.02), "flank": (35, "", 0.5)},
        "Sketch.Constraints.height",
        ball_in_groove,
    ),
    "toggle": Mechanism(
        {"left": (60, "mm", 0.02), "right": (45, "mm", 0.02), "span": (104.8, "mm", 0.05)},
        "Sketch.Constraints.knee",
        toggle,
        lambda v: v | {"span": v["left"] + v["right"] - 0.2 * (v["span"] / 104.8) ** 5},
    ),
    "tapered_sleeve": Mechanism(
        {
            "base": (20, "mm", 0.05),
            "taper": (8, "deg", 0.25),
            "height": (40, "", 0.2),
            "bore": (12, "", 0.02),
        },
        "Sleeve.Shape.Volume",
        tapered_sleeve,
    ),
    "arm": Mechanism(
        {
            "first": (420, "mm", 0.3),
            "second": (260, "", 0.2),
            "third": (25, "mm", 0.02),
            "shoulder": (35, "deg", 0.1),
            "elbow": (20, "", 0.1),
            "wrist": (-70, "deg", 1),
        },
        "Hand.Shape.Vertex2.Y",
        arm,
    ),
}
