# SPDX-License-Identifier: LGPL-2.1-or-later
"""Results as tables, JSON and CSV."""
