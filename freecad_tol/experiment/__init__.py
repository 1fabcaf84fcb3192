# SPDX-License-Identifier: LGPL-2.1-or-later
"""Designs, running them, fitting the responses and checking the fit."""
