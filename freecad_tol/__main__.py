# SPDX-License-Identifier: LGPL-2.1-or-later
"""``python -m freecad_tol``"""

import sys

from .cli.main import main

sys.exit(main())
