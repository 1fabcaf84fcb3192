# SPDX-License-Identifier: LGPL-2.1-or-later
"""How a normally distributed response stands against its limits."""

from dataclasses import dataclass

from scipy.special import ndtr


@dataclass(frozen=True)
class Conformance:
    """Capability indices, and the fraction beyond each limit. What is not defined is None.

    Cp needs both limits, and neither index is defined for a response without spread.
    """

    cp: float | None
    cpk: float | None
    below: float | None
    above: float | None

    @property
    def rejects(self) -> float | None:
        """The fraction outside the limits, or None if there are none."""
        tails = [tail for tail in (self.below, self.above) if tail is not None]
        return sum(tails) if tails else None


def conformance(mean: float, sigma: float, lower: float | None, upper: float | None) -> Conformance:
    """Judge a normal distribution against one limit, two or none."""
    sides = (None if lower is None else mean - lower, None if upper is None else upper - mean)
    margins = [margin for margin in sides if margin is not None]
    below, above = (None if margin is None else _tail(margin, sigma) for margin in sides)
    return Conformance(
        cp=sum(margins) / (6 * sigma) if sigma and len(margins) == 2 else None,
        cpk=min(margins) / (3 * sigma) if sigma and margins else None,
        below=below,
        above=above,
    )


def _tail(margin: float, sigma: float) -> float:
    return float(ndtr(-margin / sigma)) if sigma else float(margin < 0)
