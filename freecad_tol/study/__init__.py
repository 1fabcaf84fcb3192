# SPDX-License-Identifier: LGPL-2.1-or-later
"""What the user declares: parameters, tolerances and responses, and their TOML form."""
