# SPDX-License-Identifier: LGPL-2.1-or-later
"""Keeping reference constraints true to their sketch. Runs in a worker.

FreeCAD 1.1 can leave one up to 1e-6 rad from the geometry that it has just solved, which shows in
a slope. From there a second solve is exact.
"""

import contextlib
from collections.abc import Iterator
from typing import Any

import FreeCAD


class _Solver:
    def slotRecomputedObject(self, obj: Any) -> None:  # noqa: N802
        """Solve again. FreeCAD calls this before it rebuilds what follows the object."""
        is_sketch = obj.isDerivedFrom("Sketcher::SketchObject")
        if is_sketch and obj.isValid() and not all(own.Driving for own in obj.Constraints):
            obj.solve()


@contextlib.contextmanager
def exact_references() -> Iterator[None]:
    """Make the reference constraints exact in each sketch that the block recomputes."""
    major, minor = FreeCAD.Version()[:2]
    with contextlib.ExitStack() as stack:
        if major != "0" and (major, minor) != ("1", "0"):
            FreeCAD.addDocumentObserver(solver := _Solver())
            stack.callback(FreeCAD.removeDocumentObserver, solver)
        yield
