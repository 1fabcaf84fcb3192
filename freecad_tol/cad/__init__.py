# SPDX-License-Identifier: LGPL-2.1-or-later
"""All work on FreeCAD documents.

Workers import this folder, so it needs only the standard library and, where said, FreeCAD.
"""
