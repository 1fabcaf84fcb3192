# SPDX-License-Identifier: LGPL-2.1-or-later
"""The study stored in a model.

It is TOML in an ``App::TextDocument``: undo covers that, it survives being saved without the
add-on, and editing it does not rebuild the model as editing a spreadsheet would.
"""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, TypeVar

from ..errors import InputError
from ..study.declarations import Study
from ..study.toml_form import format_study, parse_study
from .archive import read_archive

OBJECT_NAME = "ToleranceStudy"
LABEL = "Tolerance study"

_Holder = TypeVar("_Holder")


def is_document(thing: object) -> bool:
    """Tell an open FreeCAD document, without importing FreeCAD."""
    return type(thing).__name__ == "Document" and hasattr(type(thing), "saveCopy")


def model_name(model: Any) -> str:
    """Name a model file or an open document for the user."""
    if is_document(model):
        return str(Path(model.FileName).name or model.Label)
    return Path(model).name


def stored_study(model: Any) -> Study | None:
    """Return the study in a model file or an open document, if it has one."""
    if is_document(model):
        holder = _holder_in(model)
        text = None if holder is None else holder.Text
    else:
        texts = read_archive(model).texts
        text = _only([(t.name, t.label, t.text) for t in texts], model_name(model))
    if text is None:
        return None
    return parse_study(text, f"the study in {model_name(model)}", model=model)


def store_study(study: Study, document: Any) -> None:
    """Put `study` into an open document, in place of any that it has, as one undo step."""
    text = format_study(study)
    holder = _holder_in(document)
    document.openTransaction("Store tolerance study")
    try:
        if holder is None:
            holder = document.addObject("App::TextDocument", OBJECT_NAME)
            holder.Label = LABEL
        holder.Text = text
        holder.purgeTouched()
    except BaseException:
        document.abortTransaction()
        raise
    document.commitTransaction()


def _holder_in(document: Any) -> Any:
    texts = document.findObjects("App::TextDocument")
    return _only([(text.Name, text.Label, text) for text in texts], model_name(document))


def _only(texts: Sequence[tuple[str, str, _Holder]], model: str) -> _Holder | None:
    """Pick the study among (name, label, holder) by its name, or by a label given by hand."""
    studies = [
        (label, holder)
        for name, label, holder in texts
        if name.startswith(OBJECT_NAME) or label.casefold() == LABEL.casefold()
    ]
    if len(studies) > 1:
        labels = " and ".join(f"'{label}'" for label, _ in studies)
        raise InputError(f"{model} holds more than one study: {labels}. Delete all but one.")
    return studies[0][1] if studies else None
