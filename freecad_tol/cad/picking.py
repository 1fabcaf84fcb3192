# SPDX-License-Identifier: LGPL-2.1-or-later
"""From geometry picked in the user's open document to responses. The document is only read."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ..errors import InputError
from ..study.declarations import Response
from ..study.entries import is_on_frames, measure_of
from ..study.measures import KINDS
from ..study.scales import Reading
from .documents import MeasureError, find_object, is_kernel_error
from .geometry.effort import SlowError
from .geometry.elements import copy_of
from .geometry.paths import Path, find_path, own_shape, shape_at
from .geometry.recognition import describe, describe_constraint
from .geometry.suggestions import Picked, Suggestion, suggestions_for
from .reading.expressions import quote, tokenize
from .reading.readouts import measurement_in, readouts, references_in
from .runs.measuring import measure

_CONSTRAINT = re.compile(r"(.+)\.Constraint([1-9][0-9]*)")


@dataclass(frozen=True)
class Choice:
    """A response that could be added.

    Attributes
    ----------
    kind
        A key of `KINDS`.
    detail
        An expression's text. For a measure with a direction, 'x', 'y' or 'z', or 'normal' or
        'axis' for that of a pick.
    name
        A name to suggest for it.
    keys
        Its keys for a `Response`.
    """

    kind: str
    detail: str
    name: str
    keys: dict[str, Any]
    reading: Reading


class TooSlowError(InputError):
    """A response may be sound, but only an analysis has the time to measure it."""


def choices_for(document: Any, picks: Sequence[str]) -> Iterator[Choice]:
    """Measure, one at a time, all that fits some picked paths. The likeliest comes first."""
    try:
        found = [_resolved(document, text) for text in picks]
        paths = {_text_of(path): path for path, _ in found}
        is_whole = not any(path.element for path in paths.values())
        numbers = [number for _, number in found if number is not None]
        if len(paths) == 1 and is_whole:
            yield from _readouts_of(document, found[0][0].objects[-1], numbers)
        if paths and not numbers:
            yield from _measures_of(document, paths)
        if len({path.names for path in paths.values()}) == 1 and not is_whole:
            yield from _readouts_of(document, found[0][0].objects[-1], numbers)
    except (InputError, MeasureError, ReferenceError):  # The last: it was deleted meanwhile.
        return
    except Exception as error:
        if not is_kernel_error(error):
            raise


def reference_choices(document: Any) -> list[Choice]:
    """List the reference constraints and Measure objects of a document."""
    found = (_expression_choice(document, name, text) for name, _, text in readouts(document))
    return [choice for choice in found if choice is not None]


def present_value(document: Any, response: Response) -> Reading:
    """Measure a response on the document as it stands, with no recompute."""
    if response.formula is not None or is_on_frames(response):
        raise InputError(
            "a formula or chain is not measured on the model. Run the analysis for its value."
        )
    try:
        reading = measure(document, measure_of(response), is_users=True).reading
    except SlowError:
        raise TooSlowError(
            f"the {measure_of(response)} takes too long to measure here. Run the analysis for its "
            "value, or pick faces, which are quicker."
        ) from None
    except MeasureError as error:
        raise InputError(str(error)) from None
    assert reading
    return reading


def as_labelled(document: Any, response: Response) -> str:
    """Say what a response measures, with its objects named as the tree shows them."""

    def labelled(text: str) -> str:
        bare = text.removeprefix("-")
        try:
            path = find_path(document, bare)
        except InputError:
            return text
        pairs = zip(path.names, path.objects, strict=True)
        labels = tuple(name if name.isdigit() else obj.Label for name, obj in pairs)
        return text.removesuffix(bare) + _text_of(replace(path, names=labels))

    own = measure_of(response)
    if own.kind == "expression" or is_on_frames(response):
        return str(own)
    direction = labelled(own.direction) if isinstance(own.direction, str) else own.direction
    return str(replace(own, targets=list(map(labelled, own.targets)), direction=direction))


def _resolved(document: Any, text: str) -> tuple[Path, int | None]:
    """Return a pick's path, and the index of the constraint if it is one."""
    if match := _CONSTRAINT.fullmatch(text):
        return find_path(document, match[1]), int(match[2]) - 1
    path = find_path(document, text)
    *above, last = path.objects
    # A body shows its tip. Named as the body's, a face follows the features that are added later.
    if above and last is getattr(above[-1].getLinkedObject(True), "Tip", None):
        path = Path(tuple(above), path.names[:-1], path.element)
    return path, None


def _text_of(path: Path) -> str:
    return ".".join(filter(None, (*path.names, path.element)))


def _measures_of(document: Any, paths: dict[str, Path]) -> Iterator[Choice]:
    picked = [
        Picked(text, copy_of(shape_at(path, path.element)), path.names)
        for text, path in paths.items()
    ]
    prints = [
        describe(text, own_shape(path), path.element)
        for text, path in paths.items()
        if path.element
    ]
    for suggestion in suggestions_for(picked):
        keys = _keys_of(suggestion)
        try:
            taken = measure(document, measure_of(Response(**keys)), is_users=True)
        except MeasureError:
            continue
        assert taken.reading
        if taken.remarks or taken.reading.value < suggestion.least:
            continue
        if prints:
            keys["fingerprints"] = [own.as_table() for own in prints]
        yield Choice(suggestion.kind, suggestion.detail, suggestion.name, keys, taken.reading)


def _keys_of(suggestion: Suggestion) -> dict[str, Any]:
    paths = [own.path for own in suggestion.picks]
    keys: dict[str, Any] = {suggestion.kind: paths if len(paths) > 1 else paths[0]}
    if suggestion.direction:
        keys[KINDS[suggestion.kind].option] = suggestion.direction
    return keys


def _readouts_of(document: Any, picked: Any, first: list[int]) -> Iterator[Choice]:
    """Offer what a sketch or Measure object reads, beginning with the constraints `first`."""
    obj, found = picked.getLinkedObject(True), []
    if obj.isDerivedFrom("Sketcher::SketchObject"):
        references = references_in(obj)
        found = [references[i] for i in sorted(references, key=lambda i: i not in first)]
    elif expression := measurement_in(obj):
        found = [(obj.Label, expression)]
    home = obj.Document
    prefix = "" if home.Name == document.Name else f"{home.Name}#"
    if prefix and quote(home.Name) != home.Name:
        prefix = f"<<{home.Label}>>#"
    for name, expression in found:
        if (choice := _expression_choice(document, name, prefix + expression)) is not None:
            yield choice


def _expression_choice(document: Any, name: str, expression: str) -> Choice | None:
    keys: dict[str, Any] = {"expression": expression}
    try:
        reading = present_value(document, Response(**keys))
    except InputError:
        return None
    if index := re.search(r"\[([0-9]+)\]$", expression):
        constraint = find_object(tokenize(expression)[0], document).Constraints[int(index[1])]
        keys["fingerprints"] = [describe_constraint(expression, constraint).as_table()]
    # A formula must be able to read the name.
    name = re.sub(r"\W+", "_", name).strip("_")
    return Choice(
        "expression", expression, name if name.isidentifier() else f"y{name}", keys, reading
    )
