# SPDX-License-Identifier: LGPL-2.1-or-later
"""Making the catalogue of a model. Runs in a worker."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..study.scales import Doubt, Reading
from ..study.units import UNITS, parse_unit
from . import sheets
from .catalogue import Catalogue, Cell, Measure
from .cell_graph import CellGraph, Key
from .documents import file_of, name_of, open_afresh
from .expressions import Use, quote, tokenize
from .measuring import MeasureError, measure


def survey(path: str) -> Catalogue:
    """List the cells and the likely responses of the model as it was saved."""
    main = open_afresh(path)
    graph = CellGraph(main)
    cells = {key: _cell(key, graph, main) for key in graph.entries}
    measures = []
    for name, kind, expression in _candidates(main, graph, cells):
        try:
            measures.append(Measure(name, kind, expression, measure(main, expression)))
        except MeasureError:
            continue  # What cannot be read is not offered.
    return Catalogue(tuple(cells.values()), tuple(measures))


def _reference(key: Key, graph: CellGraph, main: Any) -> str:
    return f"{name_of(graph.sheets[key[0]], main)}.{graph.entries[key].alias or key[1]}"


def _cell(key: Key, graph: CellGraph, main: Any) -> Cell:
    sheet, entry = graph.sheets[key[0]], graph.entries[key]
    document = sheet.Document
    number = sheets.as_number(sheets.content_value(sheet, entry.address))
    constants = [source for source in graph.sources(key) if source not in graph.formulas]
    return Cell(
        reference=_reference(key, graph, main),
        file=file_of(document, main),
        sheet=sheet.Name,
        address=entry.address,
        alias=entry.alias,
        document_names=(document.Name, document.Label, Path(document.FileName).stem),
        sheet_label=sheet.Label,
        content=entry.content.removeprefix("'"),
        reading=_reading(key, graph, Reading(*number)) if number else None,
        held_as=number[1] if number else None,
        is_formula=key in graph.formulas,
        inputs=tuple(_reference(source, graph, main) for source in constants),
        drives=tuple(graph.drives(key)),
    )


def _reading(key: Key, graph: CellGraph, held: Reading) -> Reading:
    """Add what the cell's text, display unit and uses say about its unit."""
    entry = graph.entries[key]
    written = [key, *graph.sources(key)]
    units = [
        UNITS[token.text]
        for cell in written
        for token in tokenize(graph.entries[cell].content)
        if token.is_unit and graph.entries[cell].content.startswith("=")
    ]
    meanings = set() if held.dimension else graph.meanings(key)
    converted = Use.CONVERTED in meanings
    dimensions = {meaning for meaning in meanings if isinstance(meaning, tuple)}
    try:
        units.insert(0, display := parse_unit(entry.display_unit))
        dimensions = dimensions or {display.dimension}
    except InputError:
        pass  # No display unit, or one that we do not know.
    dimension = held.dimension or (dimensions.pop() if len(dimensions) == 1 else None)
    shown = [u.name for u in units if u.dimension == dimension and not u.is_default]
    doubt = Doubt.CONVERTED if converted and dimension is None else Doubt.NONE
    name = shown[0] if shown else ""
    return Reading(held.value, dimension, {'"': "in", "'": "ft"}.get(name, name), doubt)


def _candidates(
    main: Any, graph: CellGraph, cells: dict[Key, Cell]
) -> Iterator[tuple[str, str, str]]:
    for sketch in main.findObjects("Sketcher::SketchObject"):
        for index, constraint in enumerate(sketch.Constraints):
            if constraint.Driving:
                continue
            if constraint.Name.isidentifier() and quote(constraint.Name) == constraint.Name:
                name, path = constraint.Name, f"Constraints.{constraint.Name}"
            else:
                name = constraint.Name or f"{sketch.Label}_{index + 1}"
                path = f"Constraints[{index}]"
            yield name, "reference", f"{_path(sketch)}.{path}"
    solids = [obj for obj in main.Objects if _is_final_solid(obj)]
    for key, cell in cells.items():
        if not (cell.alias and cell.is_formula and graph.sheets[key[0]].Document is main):
            continue
        reads_geometry = graph.readers.intersection([key, *graph.sources(key)])
        if not cell.drives and (reads_geometry or not (solids or graph.is_used(key))):
            yield cell.alias, "cell", f"{_path(graph.sheets[key[0]])}.{cell.alias}"
    for obj in solids:
        yield f"{obj.Label}_volume", "volume", f"{_path(obj)}.Shape.Volume"


def _path(obj: Any) -> str:
    return str(obj.Name) if quote(obj.Name) == obj.Name else f"<<{obj.Label}>>"


def _is_final_solid(obj: Any) -> bool:
    """Whether `obj` is solid and no other shape is made from it."""
    if not obj.isDerivedFrom("Part::Feature") or obj.isDerivedFrom("PartDesign::Feature"):
        return False
    if obj.Shape.isNull() or not obj.Shape.Solids:
        return False
    return not any(_is_made_from(user, obj) for user in obj.InList)


def _is_made_from(user: Any, obj: Any) -> bool:
    """Whether a solid links to `obj`, and does not merely read a value from it."""
    if not user.isDerivedFrom("Part::Feature") or user.Shape.isNull() or not user.Shape.Solids:
        return False
    for name in user.PropertiesList:
        if "PropertyLink" in user.getTypeIdOfProperty(name) and "Support" not in name:
            linked = getattr(user, name, None)
            if obj in (linked if isinstance(linked, list | tuple) else [linked]):
                return True
    return False
