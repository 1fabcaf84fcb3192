# SPDX-License-Identifier: LGPL-2.1-or-later
"""From the run that a document keeps to the result for its study as it is now."""

import functools
from dataclasses import dataclass
from typing import NamedTuple

from ..errors import InputError
from ..study.declarations import Study
from ..workflow.context import kept_context, stamp_of
from ..workflow.records.keeping import unpack
from ..workflow.results import Result
from ..workflow.revising.reassessing import known_part, out_of_date, reassess, reassess_quickly
from .jobs import Job


class Judged(NamedTuple):
    """A result. If it is out of date, either the model has changed or `obstacle` says why.

    It has nothing on the study's responses that are `lacking`. If it `is_revised`, the parameters
    have been edited since the run. If it `is_quick`, its Monte Carlo is still to come.
    """

    result: Result | None = None
    is_model_changed: bool = False
    obstacle: str = ""
    lacking: tuple[str, ...] = ()
    is_revised: bool = False
    is_quick: bool = False

    @property
    def is_current(self) -> bool:
        """Whether there is a result, and it is for the model and study as they are."""
        return self.result is not None and not (self.is_model_changed or self.obstacle)


class Run:
    """A stored run, unpacked when first needed."""

    def __init__(self, packed: str, result: Result | None = None) -> None:
        self.packed = packed
        if result is not None:
            self.result = result

    @functools.cached_property
    def result(self) -> Result:
        return unpack(self.packed, None)


@dataclass(frozen=True)
class Case:
    """All that a result follows from. It holds no document, so a job may use it."""

    run: Run
    study: Study
    stamp: str

    def judged(self, job: Job, *, quickly: bool = False) -> Judged:
        """Reassess the run. Done `quickly`, it lacks the Monte Carlo and the joint yield."""
        result = self.run.result
        if (study := known_part(result, self.study)) is None:
            return Judged()
        is_changed = stamp_of(result) != self.stamp
        try:
            judge = reassess_quickly if quickly else reassess
            result = judge(result, study, cancel=job.is_cancelled)
        except InputError as error:
            return Judged(out_of_date(result), is_changed, str(error))
        lacking = tuple(name for name in self.study.responses if name not in study.responses)
        is_revised = kept_context(result).basis.study.parameters != study.parameters
        result = out_of_date(result) if is_changed else result
        return Judged(result, is_changed, "", lacking, is_revised, quickly and not is_changed)
