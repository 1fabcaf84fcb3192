# SPDX-License-Identifier: LGPL-2.1-or-later
"""A FreeCAD model as a source: a private copy, and workers that rebuild it."""

import contextlib
import tempfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ..cad.catalogue import Catalogue, Cell, reading_from_json
from ..cad.snapshot import Snapshot, take_snapshot
from ..cad.storage import model_name
from ..errors import InputError, RebuildError, located, shortlist
from ..files import PathLike
from ..study.declarations import Study
from ..study.resolved import Factor, Requirement, resolve_parameter, resolve_response
from ..study.scales import Reading
from .locating import find_freecad
from .pool import WorkerPool, count_workers
from .source import Failure, Outcome, Point


@dataclass(frozen=True)
class OpenModel:
    """A copy of a model, with its workers and its catalogue."""

    name: str
    snapshot: Snapshot
    pool: WorkerPool
    catalogue: Catalogue


@contextlib.contextmanager
def open_model(
    model: Any,
    *,
    jobs: int | None = None,
    freecad: PathLike | None = None,
    cancel: Callable[[], bool] | None = None,
) -> Iterator[OpenModel]:
    """Copy and survey a model file or open document. No worker or file outlives the block."""
    size, installation = count_workers(jobs), find_freecad(freecad)
    with tempfile.TemporaryDirectory(
        prefix="freecad-tol-", dir=installation.scratch_parent(), ignore_cleanup_errors=True
    ) as scratch:
        folder, name = Path(scratch).resolve(), model_name(model)
        snapshot = take_snapshot(model, folder)
        with contextlib.closing(WorkerPool(installation, folder, size, cancel)) as pool:
            (answer,) = pool.map([{"task": "survey", "path": str(snapshot.path)}])
            if "crash" in answer:
                raise RebuildError(
                    f"FreeCAD crashed on opening {name}: {answer['crash']}. "
                    "Check that it opens in FreeCAD, and save it again."
                )
            yield OpenModel(name, snapshot, pool, Catalogue.from_json(answer))


class ModelSource:
    """A study bound to its model. Making one rebuilds the model once, at nominal.

    Attributes
    ----------
    factors, requirements
        The study's parameters and responses, in numbers.
    nominal
        The outcome of that first rebuild.
    """

    def __init__(self, study: Study, model: OpenModel) -> None:
        self._model = model
        self._expressions = {
            name: response.expression.strip().removeprefix("=").strip()
            for name, response in study.responses.items()
        }
        self._cells: dict[str, Cell] = {}
        with located(study.origin):
            self.factors = [self._factor(name, study) for name in study.parameters]
            answer = self._rebuild_nominal()
            self.requirements = [
                self._requirement(name, study, reading_from_json(reading))
                for name, reading in zip(study.responses, answer["readings"], strict=True)
            ]
        self.nominal = self._outcome(answer)

    def evaluate(self, points: Sequence[Point], on_done: Callable[[], None]) -> list[Outcome]:
        """Rebuild the model at each point."""
        answers = self._model.pool.map([self._request(point) for point in points], on_done)
        return [self._outcome(answer) for answer in answers]

    def _factor(self, name: str, study: Study) -> Factor:
        parameter = study.parameters[name]
        with located(f"parameters.{name}"):
            try:
                cell = self._model.catalogue.parameter_cell(parameter.cell or name)
            except InputError as error:
                raise InputError(f"{error}{self._lost_links()}") from None
            for other, taken in self._cells.items():
                if taken is cell:
                    raise InputError(f"{cell.reference} is the cell of '{other}' too. Remove one.")
            self._cells[name] = cell
            assert cell.reading
            return resolve_parameter(name, parameter, cell.reference, cell.reading)

    def _requirement(self, name: str, study: Study, reading: Reading) -> Requirement:
        cell = self._model.catalogue.cell_read_by(self._expressions[name])
        if cell is not None and cell.reading is not None:
            reading = replace(cell.reading, value=reading.value)
        with located(f"responses.{name}"):
            return resolve_response(name, study.responses[name], reading)

    def _rebuild_nominal(self) -> dict[str, Any]:
        point = tuple(factor.nominal for factor in self.factors)
        (answer,) = self._model.pool.map([self._request(point)])
        if (failure := _failure_in(answer)) is None:
            return answer
        if response := answer.get("failure", {}).get("response"):
            reason = failure.reason if failure.reason.endswith("?") else f"{failure.reason}."
            raise InputError(f"responses.{response}: expression: {reason}{self._lost_links()}")
        raise RebuildError(
            f"{self._model.name} does not rebuild at its nominal values: {failure}."
            + (self._lost_links() or " Mend that in FreeCAD, recompute and save.")
        )

    def _lost_links(self) -> str:
        missing = [str(path) for path in self._model.snapshot.missing]
        return (
            f" Restore the linked files that are missing: {shortlist(missing)}." if missing else ""
        )

    def _request(self, point: Point) -> dict[str, Any]:
        writes = [
            {
                "file": cell.file,
                "sheet": cell.sheet,
                "address": cell.address,
                "value": float(value * factor.scale.size),
                "unit": cell.written_unit,
            }
            for cell, factor, value in zip(self._cells.values(), self.factors, point, strict=True)
        ]
        path = str(self._model.snapshot.path)
        return {"task": "rebuild", "path": path, "writes": writes, "expressions": self._expressions}

    def _outcome(self, answer: dict[str, Any]) -> Outcome:
        if (failure := _failure_in(answer)) is not None:
            return Outcome(None, failure)
        pairs = zip(answer["readings"], self.requirements, strict=True)
        values = tuple(reading["value"] / requirement.scale.size for reading, requirement in pairs)
        return Outcome(values, topology=answer["topology"])


def _failure_in(answer: dict[str, Any]) -> Failure | None:
    if "crash" in answer:
        return Failure("FreeCAD", f"it crashed twice on this run ({answer['crash']})")
    if "failure" in answer:
        return Failure(answer["failure"]["object"], answer["failure"]["reason"])
    return None
