# SPDX-License-Identifier: LGPL-2.1-or-later
"""What an experiment needs from a model of any kind."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Protocol

#: A value for each parameter, in the parameter's unit.
Point = tuple[float, ...]


@dataclass(frozen=True)
class Failure:
    """The object that failed in a run, and FreeCAD's reason."""

    object: str
    reason: str

    def __str__(self) -> str:
        return f"{self.object} failed: {self.reason}"


@dataclass(frozen=True)
class Outcome:
    """A run's responses in their units, or else its failure.

    `topology` holds the numbers of solids, faces, edges and vertices of each measured object.
    """

    values: tuple[float, ...] | None
    failure: Failure | None = None
    topology: Mapping[str, Sequence[int]] = field(default_factory=dict)


class Source(Protocol):
    """A model that can be evaluated at points."""

    def evaluate(self, points: Sequence[Point], on_done: Callable[[], None]) -> list[Outcome]:
        """Return an outcome for each point, calling `on_done` as each is finished."""
