# SPDX-License-Identifier: LGPL-2.1-or-later
"""One run: open the model afresh, set cells, rebuild, and measure. Runs in a worker."""

from dataclasses import asdict
from typing import Any

from . import sheets
from .documents import all_documents, file_of, one_line, open_afresh, reason_of, title_of, upstream
from .measuring import MeasureError, measure, objects_read_by, topology


def rebuild(path: str, writes: list[dict[str, Any]], expressions: dict[str, str]) -> dict[str, Any]:
    """Return ``readings`` and ``topology``, or a ``failure`` with its object and reason.

    Each write has a `file`, `sheet`, `address`, `value` and `unit`. A failure has a `response`
    as well if the model was built and only that expression could not be read.
    """
    main = open_afresh(path)
    documents = {file_of(document, main): document for document in all_documents(main)}
    written = [(documents[write["file"]].getObject(write["sheet"]), write) for write in writes]
    for sheet, write in written:
        sheets.write(sheet, write["address"], write["value"], write["unit"])
    for document in documents.values():
        document.RecomputesFrozen = False
    try:
        main.recompute()
    except Exception as error:
        return _failure(main.Label, reason_of(error))

    read = [obj for text in expressions.values() for obj in objects_read_by(main, text)]
    if (broken := _first_broken(upstream(read))) is not None:
        return _failure(title_of(broken, main), _complaint(broken))
    for sheet, write in written:
        if "Touched" not in sheet.State and not sheets.holds(
            sheet, write["address"], write["value"]
        ):
            return _failure(
                title_of(sheet, main),
                f"cell {write['address']} did not keep the value {write['value']:.12g}. "
                "If it is bound to a configuration table, name the cell in the active row",
            )
    readings = []
    for name, expression in expressions.items():
        try:
            readings.append(asdict(measure(main, expression)))
        except MeasureError as error:
            return _failure(f"the response '{name}'", one_line(str(error)), name)
    return {"readings": readings, "topology": topology(read)}


def _failure(culprit: str, reason: str, response: str = "") -> dict[str, Any]:
    return {"failure": {"object": culprit, "reason": reason, "response": response}}


def _first_broken(objects: list[Any]) -> Any:
    """Find the object at the root of a failed rebuild.

    A failed recompute raises nothing and leaves the last good shape in place, and objects
    further down may even look up to date. So every object that a response needs is asked.
    """
    for state in ("Invalid", "Touched"):
        if found := [obj for obj in objects if state in obj.State]:
            return min(found, key=lambda obj: (len(upstream([obj])), obj.FullName))
    return None


def _complaint(obj: Any) -> str:
    if "Invalid" not in obj.State:
        if any(obj in other.OutList for other in upstream(obj.OutList)):
            return (
                "it depends on itself, so it is never up to date. "
                "Move cells that read the geometry to a second spreadsheet"
            )
        return "it is still out of date after a recompute"
    cell_error = sheets.first_error(obj) if sheets.is_sheet(obj) else ""
    return one_line(cell_error or obj.getStatusString())
