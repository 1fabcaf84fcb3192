# SPDX-License-Identifier: LGPL-2.1-or-later
"""One run on an open model: set values, rebuild, and measure. Runs in a worker."""

import itertools
from collections.abc import Iterable, Sequence
from typing import Any

from ...study.measures import Measure
from ..documents import (
    MeasureError,
    all_documents,
    all_objects,
    is_drawing,
    object_at,
    one_line,
    open_afresh,
    reason_of,
    state_of,
    title_of,
)
from ..messages import Failure, Measured, MeasurePlan, Rebuild, Rebuilt, Setup, Values
from ..reading import sheets
from ..reading.slots import Slot, is_holder
from ..reading.structure import is_assembly
from ..showing.outlines import outlines_of
from . import assemblies, sharing
from .freedom import nudge
from .health import bound_slots, first_failure, invalid_objects, is_hidden, lagging
from .measuring import measure
from .references import exact_references

# A property bound through hiddenref(), or to a part that an assembly moves, lags a recompute.
_CATCH_UPS = 3


class Workpiece:
    """A model opened afresh for a study, and the troubles that FreeCAD's own marks do not show.

    Attributes
    ----------
    slots
        Where the inputs are kept.
    needed, containers
        The objects that the measures are built from, and those that only place them.
    """

    def __init__(self, path: str, setup: Setup) -> None:
        self.main = open_afresh(path)
        for document in all_documents(self.main):
            document.RecomputesFrozen = False
        job, plans = setup.job, setup.plan.measures
        is_split = any(item.split for item in job.inputs)
        self._split = sharing.separate(job, self.main) if is_split else None
        self.slots = [Slot(object_at(self.main, *item.place), item.address) for item in job.inputs]
        needs = dict.fromkeys(place for plan in plans for place in plan.needs)
        placing = dict.fromkeys(p for plan in plans for p in plan.containers if p not in needs)
        self._objects = {place: object_at(self.main, *place) for place in (*needs, *placing)}
        self.needed = [self._objects[place] for place in needs]
        self.containers = [self._objects[place] for place in placing]
        self._bound: dict[str, Slot] | None = None
        self._lagging: dict[str, Slot] = {}
        self._troubles: dict[Any, Failure] = {}
        self._zones, self._errors = job.zones, dict[str, float]()
        self._written: list[float | None] = []

    def rebuild(self, setup: Setup, request: Rebuild) -> None:
        """Rebuild all that follows any cell, so that no run differs from another in that."""
        self.begin(setup, request.values)
        self.write(setup, range(len(self.slots)))
        if self._split is not None:
            sharing.apply_values(setup.job, *self._split, list(request.values[: len(self.slots)]))
        for obj in self.needed:
            if sheets.is_sheet(obj):
                sheets.touch_formulas(obj)
            if is_holder(obj) or any(obj is slot.owner for slot in self.slots):
                obj.touch()
        for place in request.nudge:
            nudge(self._objects[place])
        self.settle(setup, whole=request.is_whole)

    def begin(self, setup: Setup, values: Values) -> None:
        """Begin a run, which is to have these values."""
        pairs = zip(setup.job.inputs, values, strict=False)
        self._written = [own[0] if own and not item.split else None for item, own in pairs]
        errors = itertools.chain(*values[len(self.slots) :])
        self._errors, self._troubles = dict(zip(setup.job.errors, errors, strict=False)), {}

    def write(self, setup: Setup, indices: Iterable[int]) -> None:
        """Give some of the inputs their values."""
        for index in indices:
            slot, value = self.slots[index], self._written[index]
            try:
                if value is not None:
                    slot.write(value, setup.job.inputs[index].dimension)
            except ValueError as error:  # A sketch solves at once, and refuses what it cannot.
                self._blame(slot.owner, reason_of(error))

    def settle(self, setup: Setup, *, whole: bool) -> None:
        """Recompute and solve until every bound property agrees with its expression."""
        excused, involved = setup.excused, list(self._objects.values())
        if self._bound is None:
            self._bound = bound_slots(involved, self.main)
        self._lagging = {}
        for _ in range(_CATCH_UPS):
            self._recompute(whole)
            if solvable := [obj for obj in self.needed if is_assembly(obj)]:
                # Inner ones first. The recompute carries each one's parts into those around it.
                for assembly in sorted(solvable, key=lambda obj: len(obj.OutListRecursive)):
                    if failure := assemblies.solve(assembly, self.main):
                        self._troubles[assembly] = failure
                    self._recompute(whole)
            before, found = self._lagging, lagging(self._bound)
            self._lagging = found
            behind = {name: slot for name, slot in found.items() if name not in (excused or ())}
            if excused is None and not solvable:
                # Some models survive only one recompute, so at nominal a second needs a reason.
                behind = {name: slot for name, slot in behind.items() if is_hidden(slot)}
            is_sound = all(obj.isValid() for obj in involved)
            if not behind or found.keys() == before.keys() or not is_sound:
                break
            for slot in behind.values():
                slot.refresh()
        else:
            self._recompute(whole)
        for name, slot in behind.items() if excused is not None else ():
            self._blame(slot.owner, f"{name} did not follow its expression")

    def answer(self, setup: Setup, *, whole: bool) -> Rebuilt:
        """Measure each response that rebuilt soundly, and say what failed for the others."""
        unkept = [
            None
            if value is None or "Touched" in state_of(slot.owner) or slot.holds(value)
            else self._failure(slot.owner, _refusal(slot, value))
            for slot, value in zip(self.slots, self._written, strict=True)
        ]
        pairs = zip(setup.job.measures, setup.plan.measures, strict=True)
        measured = tuple(self._measure(own, plan, unkept) for own, plan in pairs)
        wanted = [setup.job.measures[i] for i in setup.outlined if measured[i].reading]
        outlines = outlines_of(self.main, wanted)
        is_first, involved = setup.excused is None, set(self._objects.values())
        others = self._all_but_drawings() if whole or is_first else []
        bystanders = invalid_objects([obj for obj in others if obj not in involved], self.main)
        return Rebuilt(measured, 0.0, tuple(self._lagging) * is_first, tuple(bystanders), outlines)

    def _measure(
        self, own: Measure, plan: MeasurePlan, unkept: Sequence[Failure | None]
    ) -> Measured:
        needs = [self._objects[place] for place in plan.needs]
        involved = [None, *needs, *(self._objects[place] for place in plan.containers)]
        troubles = [self._troubles.get(obj) for obj in involved]
        troubles += itertools.compress(unkept, plan.reached)
        if failure := first_failure(needs, self.main) or next(filter(None, troubles), None):
            return Measured(failure=failure)
        try:
            shapes = [self._objects[place] for place in plan.shapes]
            return measure(self.main, own, plan.fingerprints, shapes, self._zones, self._errors)
        except MeasureError as error:
            return Measured(failure=Failure("", one_line(str(error))))

    def _all_but_drawings(self) -> list[Any]:
        return [obj for obj in all_objects(self.main) if not is_drawing(obj)]

    def _recompute(self, whole: bool) -> None:
        others = [obj for obj in self.main.Objects if not is_drawing(obj)] if whole else []
        try:
            with exact_references():
                self.main.recompute([*others, *self.needed])
            for container in self.containers:
                if _is_placed(container):
                    container.recompute()  # Alone, or FreeCAD would rebuild all that is in it.
        except Exception as error:
            self._troubles[None] = Failure(self.main.Label, reason_of(error))

    def _blame(self, obj: Any, reason: str) -> None:
        self._troubles.setdefault(obj, self._failure(obj, reason))

    def _failure(self, obj: Any, reason: str) -> Failure:
        return Failure(title_of(obj, self.main), reason)


def _is_placed(container: Any) -> bool:
    """Whether anything but the user sets its placement."""
    is_attached = getattr(container, "MapMode", "Deactivated") != "Deactivated"
    return bool(container.ExpressionEngine or is_attached or hasattr(container, "Proxy"))


def _refusal(slot: Slot, value: float) -> str:
    hint = " (a Length cannot be negative; a Distance can)" if value < 0 else ""
    return f"{slot.address} does not take the value {value:.12g}{hint}"
