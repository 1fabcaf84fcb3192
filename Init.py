# SPDX-License-Identifier: LGPL-2.1-or-later
"""FreeCAD runs this at start-up, and puts the folder that holds it on ``sys.path``.

That is all a macro needs for ``import freecad_tol``. Nothing is imported here, so that
FreeCAD starts no slower for the workbench being installed.
"""
