# SPDX-License-Identifier: LGPL-2.1-or-later
"""Comparing each transfer function with real rebuilds across the tolerance box."""

from dataclasses import dataclass

import numpy as np

from .arrays import Array
from .runner import Role, Run, Runner
from .transfer import Transfer

#: A prediction may miss a rebuild by this share of the worst-case half-width.
ALLOWED_MISS = 0.05

#: At most this many rebuilds are asked for per response.
CHECKS_PER_RESPONSE = 3

# A change below this share of a response's size is taken for the solver's noise.
_RESOLUTION = 1e-11


@dataclass(frozen=True)
class Check:
    """How one response's plane fared.

    Attributes
    ----------
    mismatch, worst
        The largest difference between a rebuild in the box and its prediction, and that run.
    allowed
        The mismatch that would still be acceptable.
    moves
        Whether the response changed in any run at all.
    failed
        The check runs that could not be rebuilt.
    """

    mismatch: float
    worst: Run
    allowed: float
    moves: bool
    failed: tuple[Run, ...]

    @property
    def trusted(self) -> bool:
        """Whether the plane can stand for the model."""
        return self.moves and not self.failed and self.mismatch <= self.allowed


def check_transfers(runner: Runner, transfers: list[Transfer]) -> list[Check]:
    """Rebuild at each response's two worst-case corners and at its most curved one."""
    half_widths = np.array([factor.half_width for factor in runner.factors])
    _, offsets, values = _built(runner)
    corners = []
    for transfer, column in zip(transfers, values.T, strict=True):
        high = np.where(transfer.significant < 0, -1.0, 1.0)
        corners += [-high, high]
        misses = np.abs(column - transfer.predict(offsets))
        if misses.max() > _resolution(column):
            # Rounded, so that noise does not break ties.
            corners.append(np.sign(offsets[np.argmax((misses / misses.max()).round(3))]))
    runner.reserve = 0
    checks = runner.attempt(Role.CHECK, np.array(corners) * half_widths)
    failed = tuple({run.point: run for run in checks if run.outcome.failure}.values())

    runs, offsets, values = _built(runner)
    slack = 1e-14 * (np.abs(runner.centre) + half_widths)  # Points are rounded.
    inside = np.all(np.abs(offsets) <= half_widths + slack, axis=1)
    results = []
    for transfer, column in zip(transfers, values.T, strict=True):
        misses = np.where(inside, np.abs(column - transfer.predict(offsets)), -1.0)
        allowed = ALLOWED_MISS * float(np.abs(transfer.slopes) @ half_widths)
        floor = _resolution(column)
        worst = runs[int(np.argmax(misses))]
        moves = bool(np.ptp(column) > floor)
        results.append(Check(float(misses.max()), worst, max(allowed, floor), moves, failed))
    return results


def _resolution(values: Array) -> float:
    return _RESOLUTION * float(np.abs(values).max())


def _built(runner: Runner) -> tuple[list[Run], Array, Array]:
    """Return the runs that succeeded, their offsets from the centre, and their responses."""
    runs = [run for run in runner.runs if run.outcome.values is not None]
    centre = next(run.point for run in runs if run.role == Role.CENTRE)
    offsets = np.array([run.point for run in runs]) - np.array(centre)
    return runs, offsets, np.array([run.outcome.values for run in runs])
