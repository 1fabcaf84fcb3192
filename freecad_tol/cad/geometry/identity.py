# SPDX-License-Identifier: LGPL-2.1-or-later
"""Keeping hold of a face, edge or vertex while FreeCAD renumbers them."""

import math
from collections.abc import Sequence
from typing import Any

import Part

from ..documents import MeasureError
from ..messages import Fingerprint
from .elements import form_of, is_plane, normal_of

_LISTS = {"Face": "Faces", "Edge": "Edges", "Vertex": "Vertexes"}

# Another element takes over only if it is this many times more like the original.
_CLEARLY = 4


class Tracker:
    """Finds elements by their fingerprints, and takes new ones.

    Attributes
    ----------
    found
        A fingerprint of each element followed, as it is now.
    renumbered
        A phrase for each that now has another number.
    """

    def __init__(self, known: Sequence[Fingerprint]) -> None:
        self.found: list[Fingerprint] = []
        self.renumbered: list[str] = []
        self._known = {fingerprint.path: fingerprint for fingerprint in known}

    def follow(self, path: str, obj: Any, named: str) -> str:
        """Return the present name of the element of `obj` that was picked as `named`."""
        kind = named.rstrip("0123456789")
        shape = Part.getShape(obj, transform=False)
        elements = [] if shape.isNull() else getattr(shape, _LISTS[kind])
        prints = {f"{kind}{i}": element for i, element in enumerate(elements, 1)}
        original = self._known.get(path)
        if original is None:
            if named in prints:
                self.found.append(_fingerprint(path, named, prints[named], len(prints)))
            return named
        alike = [
            _fingerprint(path, name, element, len(prints))
            for name, element in prints.items()
            if form_of(element) == original.surface
        ]
        found = _match(original, alike, shape.BoundBox.DiagonalLength if prints else 0.0)
        if found is None:
            raise MeasureError(
                f"{path} has changed its identity: the {kind.lower()} that was picked is gone or "
                "split. Pick one that lasts across the tolerances."
            )
        if found.element != original.element:
            self.renumbered.append(f"{path} became {found.element}")
        self.found.append(found)
        return found.element


def _match(original: Fingerprint, alike: list[Fingerprint], extent: float) -> Fingerprint | None:
    if not alike:
        return None
    costs = {candidate.element: _unlikeness(original, candidate) for candidate in alike}
    best = min(alike, key=lambda candidate: costs[candidate.element])
    same = next((c for c in alike if c.element == original.element), None)
    is_near = costs[best.element] <= max(original.size, extent / 50) / _CLEARLY
    if same is None or costs[same.element] > _CLEARLY * costs[best.element] + 1e-9:
        return best if is_near else None
    # Where nothing was added or lost, the element may have moved any distance.
    return same if same.siblings == original.siblings or (is_near and same is best) else None


def _fingerprint(path: str, name: str, element: Any, siblings: int) -> Fingerprint:
    if element.ShapeType == "Vertex":
        centre, size = element.Point, 0.0
    else:
        centre = element.CenterOfMass
        size = math.sqrt(abs(element.Area)) if element.ShapeType == "Face" else element.Length
    normal = tuple(normal_of(element)) if is_plane(element) else (0.0, 0.0, 0.0)
    return Fingerprint(path, name, form_of(element), tuple(centre), normal, size, siblings)


def _unlikeness(first: Fingerprint, second: Fingerprint) -> float:
    turned = math.dist(first.normal, second.normal) * first.size
    return math.dist(first.centre, second.centre) + abs(first.size - second.size) + turned
