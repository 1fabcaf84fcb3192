# SPDX-License-Identifier: LGPL-2.1-or-later
"""What a model offers to a study: its cells and what can be measured. Plain data."""

import re
from dataclasses import dataclass
from typing import Any

from ..errors import InputError, shortlist, suggest
from ..study.scales import Doubt, Reading
from ..study.units import Dimension, base_unit
from .expressions import tokenize

_CELL_NAME = re.compile(r"(?:(?P<document>[^#]+)#)?(?:(?P<sheet>.+)\.)?(?P<name>[^.]+)")


@dataclass(frozen=True)
class Cell:
    """A spreadsheet cell.

    Attributes
    ----------
    reference
        Its name in a study: ``Sheet.alias``, with ``Document#`` in front if it is linked.
    file, sheet, address
        Where it is. `file` is relative to the folder of the main model.
    document_names, sheet_label
        Other names that a study may use for its document and its sheet.
    reading
        Its value, or None if that is not a number.
    held_as
        The dimension of the unit that the cell carries, or None if it is bare.
    is_formula, inputs
        Whether it follows other values, and the constant cells among those.
    drives
        The properties that follow it, directly or through other cells.
    """

    reference: str
    file: str
    sheet: str
    address: str
    alias: str
    document_names: tuple[str, ...]
    sheet_label: str
    content: str
    reading: Reading | None
    held_as: Dimension | None
    is_formula: bool
    inputs: tuple[str, ...]
    drives: tuple[str, ...]

    @property
    def can_vary(self) -> bool:
        """Whether it can be a parameter."""
        return self.reading is not None and not self.is_formula

    @property
    def written_unit(self) -> str:
        """The unit to write values with. A bare cell stays bare, as formulas rely on that."""
        return "" if self.held_as is None else base_unit(self.held_as).name


@dataclass(frozen=True)
class Measure:
    """Something that could be a response. `kind` is 'reference', 'cell' or 'volume'."""

    name: str
    kind: str
    expression: str
    reading: Reading


@dataclass(frozen=True)
class Catalogue:
    """The cells and measures of a model and of the files it links to."""

    cells: tuple[Cell, ...]
    measures: tuple[Measure, ...]

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "Catalogue":
        """Undo `dataclasses.asdict` and a passage through JSON."""
        return cls(
            tuple(Cell(**_restored(cell)) for cell in data["cells"]),
            tuple(Measure(**_restored(measure)) for measure in data["measures"]),
        )

    def parameter_cell(self, name: str) -> Cell:
        """Find the cell that `name` means, and make sure that it can be varied."""
        cell = self._find(name)
        if cell.is_formula:
            mend = (
                f"Put the tolerance on what it is made from: {shortlist(list(cell.inputs))}."
                if cell.inputs
                else "Put the tolerance on a cell that holds a constant."
            )
            raise InputError(f"{cell.reference} is a formula ({cell.content}). {mend}")
        if cell.reading is None:
            raise InputError(
                f"{cell.reference} holds no number ({cell.content or 'it is empty'}). "
                "Name a cell with a value such as 12 or =12 mm."
            )
        return cell

    def cell_read_by(self, expression: str) -> Cell | None:
        """Return the cell that `expression` consists of, if it is no more than that."""
        tokens = tokenize(expression)
        if len(tokens) != 1 or len(tokens[0].names) != 2:
            return None
        found = _named(self._cells_in(tokens[0].document, tokens[0].names[0]), tokens[0].names[1])
        return found[0] if len(found) == 1 else None

    def _find(self, text: str) -> Cell:
        if not self.cells:
            raise InputError(
                "the model has no spreadsheet cells. Put its dimensions into a spreadsheet, "
                "and bind the geometry to them."
            )
        match = _CELL_NAME.fullmatch(re.sub("<<|>>", "", text.strip()))
        if match is None:
            raise InputError(f"'{text}' is not a cell. Write Sheet.alias or Sheet.B7.")
        document, sheet, name = match["document"] or "", match["sheet"] or "", match["name"]
        if not self._cells_in(document, ""):
            known = (known for cell in self.cells for known in cell.document_names)
            raise InputError(f"no document '{document}' has a sheet. {suggest(document, known)}")
        cells = self._cells_in(document, sheet)
        if not cells:
            known = (n for c in self._cells_in(document, "") for n in (c.sheet, c.sheet_label))
            raise InputError(f"there is no spreadsheet '{sheet}'. {suggest(sheet, known)}")
        found = _named(cells, name)
        if len(found) > 1:
            raise InputError(
                f"'{text}' may be {' or '.join(cell.reference for cell in found)}. "
                f'Say which, like cell = "{found[0].reference}".'
            )
        if not found:
            aliases = [cell.alias for cell in cells if cell.alias]
            mend = suggest(name, aliases) if aliases else 'Name it like cell = "Spreadsheet.B2".'
            raise InputError(f"the model has no cell or alias '{text}'. {mend}")
        return found[0]

    def _cells_in(self, document: str, sheet: str) -> list[Cell]:
        cells = [c for c in self.cells if not document or document in c.document_names]
        if not sheet:
            return cells
        # As in FreeCAD's expressions: the main document before others, a name before a label.
        own = [] if document else [c for c in cells if "#" not in c.reference]
        for scope in (own, cells):
            named = [c for c in scope if c.sheet == sheet]
            if found := named or [c for c in scope if c.sheet_label == sheet]:
                return found
        return []


def _named(cells: list[Cell], name: str) -> list[Cell]:
    return [cell for cell in cells if name in (cell.alias, cell.address)]


def reading_from_json(data: dict[str, Any]) -> Reading:
    """Undo `dataclasses.asdict` and a passage through JSON."""
    return Reading(**_restored({**data, "doubt": Doubt(data["doubt"])}))


def _restored(data: dict[str, Any]) -> dict[str, Any]:
    fields = {k: tuple(value) if isinstance(value, list) else value for k, value in data.items()}
    if data.get("reading"):
        fields["reading"] = reading_from_json(data["reading"])
    return fields
