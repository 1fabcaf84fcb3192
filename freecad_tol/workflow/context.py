# SPDX-License-Identifier: LGPL-2.1-or-later
"""What a result keeps, so that it can be asked what to change; and real rebuilds for that."""

import contextlib
import copy
import os
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import Array
from ..cad.messages import Way
from ..errors import InputError, suggest
from ..experiment.runner import rounded
from ..sources.calling import CallableSource
from ..sources.model import ModelSource
from ..sources.network import Network
from ..sources.session import OpenModel, open_model
from ..sources.source import Outcome, Point, Source
from ..study.data.cells import read_content
from ..study.data.linked import is_run_sheet
from ..study.data.linking import check_data_unchanged
from ..study.declarations import Study, measured_of
from .cautions.notices import HIDDEN_DEPENDENCY
from .figures.predicting import Predictor
from .options import LAUNCH_OPTIONS, Options
from .records.record import Record
from .results import Result, has_aim


@dataclass(frozen=True, eq=False)
class Basis:
    """The original run, against which every revision of its study is judged.

    Its study has a model only if that is a path or a callable. `network` and `first` are its
    functions and its result, once they have been worked out.
    """

    record: Record
    study: Study
    network: Network | None = None
    first: Result | None = None


@dataclass(frozen=True, eq=False)
class Context:
    """The study, the options and the transfer functions behind a result.

    `unchecked` are the responses that want nothing but a new run to be trusted.
    """

    study: Study
    options: Options
    predictor: Predictor
    basis: Basis
    unchecked: frozenset[str] = frozenset()
    is_out_of_date: bool = False


def kept_context(result: object) -> Context:
    """Return a result's context, even if its model has changed since."""
    if not isinstance(result, Result):
        raise InputError(f"a Result is needed, not {type(result).__name__}. Call analyze first.")
    if result._context is None:
        raise InputError("a copied result has no transfer function. Analyse the study again.")
    return result._context


def context_of(result: Result, response: str | None = None) -> Context:
    """Return the context of a result that is up to date, and has the `response`, if named."""
    if (context := kept_context(result)).is_out_of_date:
        raise _changed(result)
    check_data_unchanged(context.study)
    if is_run_sheet(sheet := context.study.model) and (
        read_content(sheet).digest not in result.model_hashes.values()
    ):
        raise _changed(result)
    if response is not None and response not in (names := result.responses):
        raise InputError(f"there is no response '{response}'. {suggest(str(response), names)}")
    return context


def stamp_of(result: Result) -> str:
    """Return the stamp of the open document that a result was run on, or else nothing."""
    return kept_context(result).basis.record.stamp


def rebound(result: Result, *, model: Any, **options: Any) -> Result:
    """Return the same figures, with another copy of the model and other ways to rebuild it."""
    context = kept_context(result)
    if others := options.keys() - {"progress", "cancel", *LAUNCH_OPTIONS}:
        raise TypeError(f"{min(others)} bears on the figures, and cannot be replaced")
    study, changed = with_model(context.study, model), replace(context.options, **options)
    return replace(result, context=replace(context, study=study, options=changed))


def with_model(study: Study, model: Any) -> Study:
    """Return a study with another model, without looking into an open document."""
    other = copy.copy(study)
    is_path = issubclass(type(model), str | os.PathLike)
    object.__setattr__(other, "model", Path(os.path.abspath(model)) if is_path else model)
    return other


def only_response(result: Result, response: str | None) -> str:
    """Return the response that is named, or else the only one with limits or a target."""
    context_of(result, response)
    aimed = [name for name, own in result.responses.items() if has_aim(own)]
    if response is None and len(aimed) != 1:
        choices = ", ".join(aimed) or "none has limits or a target"
        raise InputError(f"say which response is meant: {choices}.")
    return response or aimed[0]


class Bench:
    """Gives true responses anywhere: by rebuilds where there is a model, and else by formula.

    Attributes
    ----------
    is_costly
        Whether it rebuilds.
    failure
        Why the last rebuild that failed did so.
    """

    def __init__(self, result: Result, stack: contextlib.ExitStack) -> None:
        self._result, self._context, self._stack = result, context_of(result), stack
        self._network = self._context.predictor.network
        self._source: Source | None = None
        self._seen: dict[Point, Outcome] = {}
        self.is_costly = bool(result.runs) and not is_run_sheet(self._context.study.model)
        self.rebuilds, self.failure = 0, ""

    def values(self, points: Array, names: list[str]) -> dict[str, Array]:
        """Return some responses at (all factors, points) values. NaN where they fail."""
        network = self._network
        self._context.options.watch()
        if not (self.is_costly and any(map(network.measured_in, names))):
            return {name: network.function(name).at(points) for name in names}
        size = len(self._result.runs[0].parameters)
        own = [rounded(column) for column in points[:size].T]
        new = [point for point in dict.fromkeys(own) if point not in self._seen]
        source = self._opened()
        outcomes = source.evaluate(new, self._counter(len(new)), thorough=False)
        self._seen |= zip(new, outcomes, strict=True)
        for seen in (seen for outcome in outcomes for seen in outcome if seen.failure):
            self.failure = str(seen.failure)
        table = np.array([[seen.value for seen in self._seen[point]] for point in own], dtype=float)
        measured = dict(zip(network.measured, table.T, strict=True))
        return {name: network.given(name, points, measured) for name in names}

    def _counter(self, size: int) -> Callable[[], None]:
        """Count a batch. Its pace leaves out the start-up, and the search between batches."""
        before, start = self.rebuilds, time.monotonic()

        def count() -> None:
            self.rebuilds += 1
            if (progress := self._context.options.progress) is not None:
                pace, total = (time.monotonic() - start) / (self.rebuilds - before), before + size
                progress(self.rebuilds, total, pace * (total - self.rebuilds))

        return count

    def _opened(self) -> Source:
        if self._source is not None:
            return self._source
        study, options = self._context.study, self._context.options
        if callable(study.model):
            self._source = CallableSource(study, self._network.factors, options.watch)
            return self._source
        model = self._stack.enter_context(open_model(study.model, **options.launch))
        self._source = started_again(self._result, model)
        self.rebuilds += 1
        return self._source


def started_again(result: Result, model: OpenModel, outlined: Sequence[str] = ()) -> ModelSource:
    """Start a result's study on its model once more, and refuse a model that has changed."""
    study = context_of(result).study
    source = ModelSource(study, model)
    is_whole = any(own.code == HIDDEN_DEPENDENCY for own in result.warnings)
    source.start(Way.WHOLE if is_whole else Way.AFRESH, outlined)
    now = {own.name: own.nominal for own in source.factors}
    now |= zip(measured_of(study), (seen.value or 0.0 for seen in source.nominal), strict=True)
    check_unchanged(result, model.snapshot.hashes, now, model.snapshot.stamp)
    return source


def check_unchanged(
    result: Result, hashes: dict[str, str], nominals: dict[str, float], stamp: str = ""
) -> None:
    """Refuse a model that is no longer the one analysed. An open one has no steady hash."""
    before = {name: own.nominal for name, own in result.parameters.items()}
    before |= {name: own.nominal for name, own in result.responses.items()}
    is_file = isinstance(context_of(result).study.model, Path)
    is_same = all(
        np.isclose(x, before.get(name, np.nan), 1e-9, 1e-9) for name, x in nominals.items()
    )
    is_same &= not (stamp and stamp_of(result)) or stamp == stamp_of(result)
    if not is_same or (is_file and hashes != result.model_hashes):
        raise _changed(result)


def _changed(result: Result) -> InputError:
    return InputError(f"{result.model} has changed since it was analysed. Analyse it again.")


@contextlib.contextmanager
def bench_for(result: Result) -> Iterator[Bench]:
    """Return a bench. FreeCAD is started on first need, and stopped at the end of the block."""
    with contextlib.ExitStack() as stack:
        yield Bench(result, stack)
