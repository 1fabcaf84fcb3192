# SPDX-License-Identifier: LGPL-2.1-or-later
"""What turns parameter values into responses."""
