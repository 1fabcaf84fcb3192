# SPDX-License-Identifier: LGPL-2.1-or-later
"""Asking a source for runs, and keeping the record of them."""

import enum
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..errors import RebuildError, shortlist
from ..sources.source import Outcome, Point, Source
from ..study.resolved import Factor
from .arrays import Array

#: Called with the number of rebuilds done and the number now expected in all.
Progress = Callable[[int, int], None]


class Role(enum.StrEnum):
    """Why a run was made. The run table lists them in this order."""

    DESIGN = "design"
    CENTRE = "centre"  #: All parameters in the middle of their tolerances.
    NOMINAL = "nominal"
    PROBE = "probe"  #: For the error bounds.
    CHECK = "check"  #: At a corner of the tolerance box.
    TRIAL = "trial"  #: Made with steps that were then replaced.


@dataclass(frozen=True)
class Run:
    """One row of the run table."""

    role: Role
    point: Point
    outcome: Outcome


class Runner:
    """Evaluates each point once, and reports progress.

    Attributes
    ----------
    centre : (factors,) array
        The middle of the tolerance box, about which the experiment moves.
    nominal
        The outcome at the nominal values.
    reserve
        Rebuilds that later stages are expected to ask for.
    """

    def __init__(
        self,
        source: Source,
        factors: Sequence[Factor],
        nominal: Outcome,
        progress: Progress | None = None,
    ) -> None:
        self.factors = factors
        self.centre = np.array([factor.mean for factor in factors])
        self.nominal = nominal
        self.reserve = 0
        self._source = source
        self._progress = progress
        point = _rounded([factor.nominal for factor in factors])
        self._outcomes = {point: nominal}
        self._runs = [Run(Role.NOMINAL, point, nominal)]

    @property
    def rebuilds(self) -> int:
        """How many points have been evaluated."""
        return len(self._outcomes)

    @property
    def runs(self) -> list[Run]:
        """The design in full, then every other point once."""
        table: list[Run] = []
        seen = set()
        for run in sorted(self._runs, key=lambda run: list(Role).index(run.role)):
            if run.role in (Role.DESIGN, Role.CENTRE) or run.point not in seen:
                table.append(run)
                seen.add(run.point)
        return table

    def attempt(self, role: Role, offsets: Array) -> list[Run]:
        """Run the points at `offsets` (runs, factors) from the centre. Runs may fail."""
        points = [_rounded(row) for row in self.centre + offsets]
        new = [point for point in dict.fromkeys(points) if point not in self._outcomes]
        done, total = self.rebuilds, self.rebuilds + len(new) + self.reserve

        def report(step: int = 1) -> None:
            nonlocal done
            done += step
            if self._progress is not None:
                self._progress(done, total)

        report(0)
        self._outcomes |= zip(new, self._source.evaluate(new, report), strict=True)
        runs = [Run(role, point, self._outcomes[point]) for point in points]
        self._runs += runs
        return runs

    def measure(self, role: Role, offsets: Array) -> Array:
        """Return the responses (runs, responses) at `offsets`, all of which must rebuild."""
        runs = self.attempt(role, offsets)
        if failed := [run for run in runs if run.outcome.failure]:
            mend = (
                "That is the middle of the tolerances: check those that are unequal."
                if role == Role.CENTRE
                else "Give a smaller step, or move the nominal away from where the model breaks."
            )
            raise RebuildError(
                f"{len(failed)} of {len(runs)} {role} runs cannot be rebuilt. "
                f"At {self.describe(failed[0].point)}, {failed[0].outcome.failure}. {mend}"
            )
        return np.array([run.outcome.values for run in runs])

    def mark(self) -> int:
        """Return a place in the record, for `demote`."""
        return len(self._runs)

    def demote(self, start: int, end: int) -> None:
        """Keep the runs between two marks as trials only."""
        self._runs[start:end] = [replace(run, role=Role.TRIAL) for run in self._runs[start:end]]

    def describe(self, point: Point) -> str:
        """Name the values of a point for a message."""
        pairs = zip(self.factors, point, strict=True)
        return shortlist([f"{f.name} = {value:.10g} {f.unit}".strip() for f, value in pairs])


def _rounded(values: Sequence[float] | Array) -> Point:
    """Round to the 15 digits that a cell keeps."""
    return tuple(float(f"{value:.15g}") for value in values)
