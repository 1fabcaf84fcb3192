# SPDX-License-Identifier: LGPL-2.1-or-later
"""Each job from end to end. The only place where an analysis asks for runs."""
