# SPDX-License-Identifier: LGPL-2.1-or-later
"""One module per method. Nothing here knows of FreeCAD, files or screens."""
