# SPDX-License-Identifier: LGPL-2.1-or-later
"""First-order error transmission, for independent inputs."""

from dataclasses import dataclass

import numpy as np

from ..experiment.arrays import Array


@dataclass(frozen=True, eq=False)
class Transmission:
    """The spread of a response, and each input's share of it.

    Attributes
    ----------
    sigma
        √Σ(slope·σ)².
    rss, worst_case
        The half-widths √Σ(slope·T)² and Σ|slope|·T.
    contributions, worst_case_contributions
        Shares of the variance and of the worst case. All zero if nothing varies.
    """

    sigma: float
    rss: float
    worst_case: float
    contributions: Array
    worst_case_contributions: Array


def transmit(
    slopes: Array, half_widths: Array, sigmas: Array, parts: Array | float = 1.0
) -> Transmission:
    """Pass the inputs' tolerances and standard deviations through the slopes.

    An input may stand for several `parts` that vary on their own and share its slope equally.
    """
    variances = (slopes * sigmas) ** 2 / parts
    reaches = np.abs(slopes) * half_widths
    return Transmission(
        sigma=float(np.sqrt(variances.sum())),
        rss=float(np.sqrt((reaches**2 / parts).sum())),
        worst_case=float(reaches.sum()),
        contributions=variances / (variances.sum() or 1),
        worst_case_contributions=reaches / (reaches.sum() or 1),
    )
