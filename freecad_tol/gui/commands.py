# SPDX-License-Identifier: LGPL-2.1-or-later
"""The commands of the toolbar and menu. Each opens the panel, and asks it to do something."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import FreeCAD
import FreeCADGui

from .measured.commands import measured_commands
from .missing import is_complete
from .qt import QtCore, icon_path

if TYPE_CHECKING:
    from .panel import Panel


def open_panel(document: Any) -> Panel | None:
    """Show the task panel for a document, and return it if that could be done."""
    if not is_complete():
        return None
    from .task import show_task

    return show_task(document)


class _Command:
    def __init__(self, picture: str, text: str, tip: str, act: Callable[[Panel], None]) -> None:
        self._resources = {"Pixmap": icon_path(picture), "MenuText": text, "ToolTip": tip}
        self._act = act

    def GetResources(self) -> dict[str, str]:
        # Each edit opens its own transaction, and the panel may be open already.
        return self._resources | {"CmdType": "ForEdit NoTransaction"}

    def IsActive(self) -> bool:
        return FreeCAD.ActiveDocument is not None

    def Activated(self) -> None:
        if (panel := open_panel(FreeCAD.ActiveDocument)) is not None:
            self._act(panel)


class _Example(_Command):
    def __init__(self, file: str, text: str, tip: str) -> None:
        super().__init__("open-example", text, tip, lambda panel: None)
        self._file = file

    def IsActive(self) -> bool:
        return True

    def Activated(self) -> None:
        from .examples import open_example

        open_panel(open_example(self._file))


class _Compare(_Command):
    def __init__(self) -> None:
        text = QtCore.QT_TRANSLATE_NOOP("Tolerance_Compare", "Compare alternatives...")
        tip = QtCore.QT_TRANSLATE_NOOP(
            "Tolerance_Compare", "Set studies and their variants side by side"
        )
        super().__init__("compare", text, tip, lambda panel: None)

    def IsActive(self) -> bool:
        return True

    def Activated(self) -> None:
        if is_complete():
            from .comparing import show_comparison

            show_comparison()


class _Examples:
    def __init__(self, names: list[str]) -> None:
        self._names = tuple(names)

    def GetCommands(self) -> tuple[str, ...]:
        return self._names

    def GetResources(self) -> dict[str, str]:
        return {
            "Pixmap": icon_path("open-example"),
            "MenuText": QtCore.QT_TRANSLATE_NOOP("Tolerance_OpenExample", "Open an example"),
            "ToolTip": QtCore.QT_TRANSLATE_NOOP(
                "Tolerance_OpenExample", "Open a model that has a study"
            ),
            "CmdType": "ForEdit NoTransaction",
        }


def _commands() -> dict[str, _Command]:
    return {
        "Tolerance_NewStudy": _Command(
            "new-study",
            QtCore.QT_TRANSLATE_NOOP("Tolerance_NewStudy", "New study"),
            QtCore.QT_TRANSLATE_NOOP(
                "Tolerance_NewStudy",
                "Find the model's dimensions and start a study, or open the one that it has",
            ),
            lambda panel: panel.go("parameters"),
        ),
        "Tolerance_AddResponse": _Command(
            "add-response",
            QtCore.QT_TRANSLATE_NOOP("Tolerance_AddResponse", "Add a response"),
            QtCore.QT_TRANSLATE_NOOP(
                "Tolerance_AddResponse", "Measure a gap, angle or size of the selected geometry"
            ),
            lambda panel: panel.offer_measures(),
        ),
        "Tolerance_Run": _Command(
            "run",
            QtCore.QT_TRANSLATE_NOOP("Tolerance_Run", "Run the study"),
            QtCore.QT_TRANSLATE_NOOP(
                "Tolerance_Run", "Rebuild a copy of the model, to find how each response varies"
            ),
            lambda panel: panel.run(),
        ),
        "Tolerance_Tune": _Command(
            "tune",
            QtCore.QT_TRANSLATE_NOOP("Tolerance_Tune", "Tune"),
            QtCore.QT_TRANSLATE_NOOP("Tolerance_Tune", "Find what to adjust at assembly"),
            lambda panel: panel.start("tuning"),
        ),
        "Tolerance_Allocate": _Command(
            "allocate",
            QtCore.QT_TRANSLATE_NOOP("Tolerance_Allocate", "Allocate tolerances"),
            QtCore.QT_TRANSLATE_NOOP(
                "Tolerance_Allocate", "Find the cheapest tolerances that meet the limits"
            ),
            lambda panel: panel.start("allocation"),
        ),
        "Tolerance_ExportReport": _Command(
            "export-report",
            QtCore.QT_TRANSLATE_NOOP("Tolerance_ExportReport", "Export a report..."),
            QtCore.QT_TRANSLATE_NOOP(
                "Tolerance_ExportReport", "Write the results as HTML, xlsx, CSV or JSON"
            ),
            lambda panel: panel.export_report(),
        ),
    }


def _zone_command() -> _Command:
    def ask(panel: Panel) -> None:
        from .zones import add_zone

        panel.work.session.when_surveyed(lambda: add_zone(panel))

    return _Command(
        "add",
        QtCore.QT_TRANSLATE_NOOP("Tolerance_AddZone", "Add a tolerance zone..."),
        QtCore.QT_TRANSLATE_NOOP(
            "Tolerance_AddZone", "Let the selected face or axis shift and tilt within a zone"
        ),
        ask,
    )


def _examples() -> dict[str, _Example]:
    return {
        "Tolerance_ExampleBracket": _Example(
            "bracket",
            QtCore.QT_TRANSLATE_NOOP("Tolerance_ExampleBracket", "Example: bracket"),
            QtCore.QT_TRANSLATE_NOOP("Tolerance_ExampleBracket", "The angle of a welded triangle"),
        ),
        "Tolerance_ExamplePinned": _Example(
            "pinned_bracket",
            QtCore.QT_TRANSLATE_NOOP("Tolerance_ExamplePinned", "Example: pinned bracket"),
            QtCore.QT_TRANSLATE_NOOP("Tolerance_ExamplePinned", "An angle with play in the pins"),
        ),
        "Tolerance_ExampleGearbox": _Example(
            "gearbox",
            QtCore.QT_TRANSLATE_NOOP("Tolerance_ExampleGearbox", "Example: gearbox"),
            QtCore.QT_TRANSLATE_NOOP("Tolerance_ExampleGearbox", "The end play of a shaft"),
        ),
        "Tolerance_ExampleStapler": _Example(
            "stapler",
            QtCore.QT_TRANSLATE_NOOP("Tolerance_ExampleStapler", "Example: stapler"),
            QtCore.QT_TRANSLATE_NOOP(
                "Tolerance_ExampleStapler", "A spring whose energy needs tuning"
            ),
        ),
    }


def register() -> list[str]:
    """Add the commands to FreeCAD, and return the names for the toolbar."""

    def add(name: str, command: object) -> None:
        FreeCADGui.addCommand(name, command)

    # FreeCAD takes the caller's file for the module that a recorded macro must import, and the
    # folder after Mod for the commands' category.
    add.__code__ = add.__code__.replace(co_filename="/Mod/Tolerance/freecad_tol.py")
    commands, examples = _commands(), _examples()
    for name, command in (commands | examples).items():
        add(name, command)
    for name, opener in measured_commands().items():
        add(name, opener)
    add("Tolerance_AddZone", _zone_command())
    add("Tolerance_Compare", _Compare())
    add("Tolerance_OpenExample", _Examples(list(examples)))
    return [*commands, "Separator", "Tolerance_OpenExample"]
