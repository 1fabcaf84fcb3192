# SPDX-License-Identifier: LGPL-2.1-or-later
"""Which cells feed which cells and properties. Runs in a worker."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from ..study.units import ANGLE, LENGTH, Dimension
from . import sheets
from .documents import all_documents, find_object, name_of
from .expressions import Token, Use, tokenize, use_of

#: A cell: the full name of its sheet, and its address.
Key = tuple[str, str]

_CONSTANTS = ("pi", "e", "True", "False", "None", "true", "false")
_LENGTH_CONSTRAINTS = ("Distance", "DistanceX", "DistanceY", "Radius", "Diameter")


@dataclass(frozen=True)
class Target:
    """A property that is bound to an expression, and its dimension if it has one."""

    name: str
    dimension: Dimension | None


class CellGraph:
    """The cells of a model, and the uses that expressions make of them."""

    def __init__(self, main: Any) -> None:
        objects = [obj for document in all_documents(main) for obj in document.Objects]
        self.sheets = {obj.FullName: obj for obj in objects if sheets.is_sheet(obj)}
        self.entries = {
            (name, entry.address): entry
            for name, sheet in self.sheets.items()
            for entry in sheets.entries(sheet)
        }
        #: Cells that follow other values, and those among them that read geometry.
        self.formulas: set[Key] = set()
        self.readers: set[Key] = set()
        self._aliases = {(key[0], e.alias): key for key, e in self.entries.items() if e.alias}
        self._sources: dict[Key, list[Key]] = defaultdict(list)
        self._users: dict[Key, list[tuple[Key | Target, Use]]] = defaultdict(list)
        for key, entry in self.entries.items():
            if entry.content.startswith("="):
                self._add_formula(key, entry.content[1:])
        for obj in objects:
            for path, expression in getattr(obj, "ExpressionEngine", ()):
                name = f"{name_of(obj, main)}.{path.lstrip('.')}"
                self._add_uses(Target(name, _dimension_of(obj, path)), obj, tokenize(expression))

    def is_used(self, key: Key) -> bool:
        """Whether any cell or property refers to the cell."""
        return bool(self._users.get(key))

    def drives(self, key: Key) -> list[str]:
        """Name the properties that follow a cell, directly or through other cells."""
        cells = _closure(key, lambda k: [u for u, _ in self._users[k] if isinstance(u, tuple)])
        users = (user for cell in cells for user, _ in self._users[cell])
        return list(dict.fromkeys(user.name for user in users if isinstance(user, Target)))

    def sources(self, key: Key) -> list[Key]:
        """List the cells that a formula is made from, at any remove."""
        return _closure(key, self._sources.__getitem__)[1:]

    def meanings(self, key: Key) -> set[Dimension | Use]:
        """Collect what its uses show about a bare cell: dimensions, and `Use.CONVERTED`."""
        alike = _closure(
            key,
            lambda k: [u for u, use in self._users[k] if isinstance(u, tuple) and use == Use.SAME],
        )
        found: set[Dimension | Use] = set()
        for user, use in (pair for cell in alike for pair in self._users[cell]):
            if use == Use.SAME and isinstance(user, Target) and user.dimension:
                found.add(user.dimension)
            elif use in (Use.LENGTH, Use.ANGLE):
                found.add(LENGTH if use == Use.LENGTH else ANGLE)
            elif use == Use.CONVERTED:
                found.add(use)
        return found

    def _add_formula(self, key: Key, expression: str) -> None:
        sheet, tokens = self.sheets[key[0]], tokenize(expression)
        self._sources[key] = self._add_uses(key, sheet, tokens)
        for token in tokens:
            if token.kind != "path" or token.text in _CONSTANTS:
                continue
            name = token.names[0]
            # A lone name that is no cell or property is a unit.
            if len(token.names) > 1 or sheets.ADDRESS.fullmatch(name) or hasattr(sheet, name):
                self.formulas.add(key)
            owner = find_object(token, sheet.Document)
            if owner is not None and not sheets.is_sheet(owner):
                self.readers.add(key)
        if self._sources[key]:
            self.formulas.add(key)

    def _add_uses(self, user: Key | Target, owner: Any, tokens: list[Token]) -> list[Key]:
        used = []
        for index, token in enumerate(tokens):
            for key in self._cells_at(token, owner):
                self._users[key].append((user, use_of(tokens, index)))
                used.append(key)
        return used

    def _cells_at(self, token: Token, owner: Any) -> list[Key]:
        if token.kind != "path":
            return []
        obj = find_object(token, owner.Document)
        sheet = (owner if obj is None else obj.getLinkedObject(True)).FullName
        first = self._key(sheet, token.names[0 if obj is None else 1])
        if sheet not in self.sheets or first is None:
            return []
        if (last := self._key(sheet, token.range_end)) is None:
            return [first] if first in self.entries else []
        rows, columns = zip(sheets.position(first[1]), sheets.position(last[1]), strict=True)
        return [
            key
            for key in self.entries
            if key[0] == sheet
            and min(rows) <= sheets.position(key[1])[0] <= max(rows)
            and min(columns) <= sheets.position(key[1])[1] <= max(columns)
        ]

    def _key(self, sheet: str, name: str) -> Key | None:
        return (sheet, name) if sheets.ADDRESS.fullmatch(name) else self._aliases.get((sheet, name))


def _closure(start: Key, neighbours: Callable[[Key], Iterable[Key]]) -> list[Key]:
    found, seen = [start], {start}
    for key in found:
        for neighbour in neighbours(key):
            if neighbour not in seen:
                seen.add(neighbour)
                found.append(neighbour)
    return found


def _dimension_of(obj: Any, path: str) -> Dimension | None:
    if match := re.fullmatch(r"\.?Constraints\[([0-9]+)\]", path):
        kind = obj.Constraints[int(match[1])].Type if int(match[1]) < len(obj.Constraints) else ""
        return ANGLE if kind == "Angle" else LENGTH if kind in _LENGTH_CONSTRAINTS else None
    try:
        number = sheets.as_number(obj.evalExpression("." + path.lstrip(".")))
    except Exception:  # Not every bound path can be read back; then it shows nothing.
        return None
    return number[1] if number else None
