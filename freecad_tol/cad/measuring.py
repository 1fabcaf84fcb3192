# SPDX-License-Identifier: LGPL-2.1-or-later
"""Reading a response off a rebuilt model. Runs in a worker."""

import re
from collections.abc import Sequence
from typing import Any

from ..errors import InputError
from ..study.measures import KINDS, Measure
from ..study.scales import Reading
from .documents import MeasureError, find_object, reason_of
from .evaluating import evaluate
from .expressions import substitute, tokenize
from .geometry.clearance import confirm_interference
from .geometry.identity import Tracker
from .geometry.measures import MEASURES, direction_of
from .geometry.paths import find_path, shape_at
from .messages import Fingerprint, Measured, Remark
from .needs import paths_of

_TOUCHING = 1e-6  # mm

_ELEMENT = re.compile(
    r"(?<=\.Shape\.)(?:(Face|Edge|Vertex)([0-9]+)|(Face|Edge|Vertex)e?s\[([0-9]+)\])"
)


def measure(
    main: Any, own: Measure, known: Sequence[Fingerprint] = (), shapes: Sequence[Any] = ()
) -> Measured:
    """Take one measure. Faces, edges and vertices are found again by their `known` fingerprints.

    `shapes` are further objects whose elements are to be counted.
    """
    tracker, remarks = Tracker(known), []
    picked = [obj.Shape for obj in shapes]
    if own.kind == "expression":
        reading = evaluate(main, _tracked(main, own.targets[0], tracker))
    else:
        try:
            paths = [find_path(main, text) for text in paths_of(own)]
            for text, path in zip(paths_of(own), paths, strict=True):
                element = path.element and tracker.follow(text, path.objects[-1], path.element)
                picked.append(shape_at(path, element))
            direction = direction_of(
                picked.pop() if isinstance(own.direction, str) else own.direction
            )
            value = MEASURES[own.kind](picked, direction) * (own.density or 1)
            if own.kind == "clearance" and value < 0 and any(path.element for path in paths):
                parts = (shape_at(path, "") for path in paths)
                confirm_interference(
                    value, *parts, is_one_part=paths[0].objects == paths[1].objects
                )
        except (InputError, MeasureError) as error:
            raise MeasureError(f"the {own} cannot be taken: {error}") from None
        except Exception as error:  # OpenCascade's errors have no common base.
            if not type(error).__module__.startswith(("Part", "Base")):
                raise
            raise MeasureError(f"FreeCAD cannot find the {own}: {reason_of(error)}") from None
        reading = Reading(value, KINDS[own.kind].dimension)
        if own.kind == "distance" and not own.direction and value < _TOUCHING:
            remarks.append(Remark("touching", ""))
    counts = [
        0 if shape.isNull() else shape.countElement(kind)
        for shape in picked
        for kind in ("Solid", "Face", "Edge")
    ]
    remarks += [Remark("renumbered", text) for text in tracker.renumbered]
    return Measured(reading, None, tuple(counts), tuple(tracker.found), tuple(remarks))


def _tracked(main: Any, expression: str, tracker: Tracker) -> str:
    """Rewrite references such as ``Pad.Shape.Face6`` if their element has another number now."""
    replacements = {}
    for token in tokenize(expression):
        match, obj = _ELEMENT.search(token.text), find_object(token, main)
        if match and obj is not None and token.names[1] == "Shape" and hasattr(obj, "Shape"):
            named = match[0] if match[1] else f"{match[3]}{int(match[4]) + 1}"
            element = tracker.follow(token.text[: match.end()], obj, named)
            if element != named:
                replacements[token] = _ELEMENT.sub(element, token.text, count=1)
    return substitute(expression, replacements)
