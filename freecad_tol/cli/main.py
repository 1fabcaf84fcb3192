# SPDX-License-Identifier: LGPL-2.1-or-later
"""The entry point, where errors become messages and exit codes."""

import contextlib
import signal
import sys
import threading
import traceback
from collections.abc import Iterator, Sequence

from ..errors import InputError, RebuildError
from ..report.text import printable
from .arguments import make_parser
from .terminal import show


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command and return its exit code."""
    try:
        with _interruptible():
            options = make_parser().parse_args(arguments)
            from .commands import COMMANDS  # Not needed for --help.

            return COMMANDS[options.command](options)
    except SystemExit:  # After --help or --version.
        return 0
    except (InputError, RebuildError) as error:
        show(f"Error: {printable(str(error))}\n", sys.stderr)
        return 2 if isinstance(error, InputError) else 3
    except KeyboardInterrupt:
        show("Interrupted.\n", sys.stderr)
        return 130
    except Exception:
        report = "This is a fault in freecad-tol. Please report it with the text above."
        show(f"{traceback.format_exc()}Error: {report}\n", sys.stderr)
        return 4


@contextlib.contextmanager
def _interruptible() -> Iterator[None]:
    """Treat a request to end as Ctrl-C, and let nothing cut short the cleaning up after it."""
    numbers = [getattr(signal, n) for n in ("SIGTERM", "SIGHUP") if hasattr(signal, n)]
    # A signal that is being ignored, as under nohup, stays so. Some FreeCADs leave Ctrl-C fatal.
    numbers = [signal.SIGINT, *(n for n in numbers if signal.getsignal(n) != signal.SIG_IGN)]
    if threading.current_thread() is not threading.main_thread():
        numbers = []

    def interrupt(*_: object) -> None:
        for number in numbers:
            signal.signal(number, signal.SIG_IGN)
        raise KeyboardInterrupt

    before = [signal.signal(number, interrupt) for number in numbers]
    try:
        yield
    finally:
        for number, handler in zip(numbers, before, strict=True):
            signal.signal(number, signal.SIG_DFL if handler is None else handler)
