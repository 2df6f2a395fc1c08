"""The `hmrs` command as someone at a terminal meets it."""

import errno
import os
import pty
import select
import signal
import time
from collections.abc import Sequence
from typing import NamedTuple

from timing import python


class Session(NamedTuple):
    status: int
    # In seconds: the whole run, the longest time without output, and from Ctrl-C to the end.
    length: float
    silence: float
    ending: float
    shown: str


def watch(arguments: Sequence[object], interrupt_after: float = float("inf")) -> Session:
    """Run the command until it and all of its workers have let go of the terminal."""
    screen, terminal = pty.openpty()
    options = {"stdout": terminal, "stderr": terminal, "start_new_session": True}
    # A benchmark that runs in the background would pass on its own deafness to Ctrl-C.
    options["preexec_fn"] = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    with python(["-m", "hmrs", *arguments], {"TERM": "xterm"}, **options) as process:
        os.close(terminal)
        start = last = time.monotonic()
        shown, silence, pressed = b"", 0.0, None
        while True:
            if pressed is None and time.monotonic() - start > interrupt_after:
                pressed = time.monotonic()
                os.killpg(process.pid, signal.SIGINT)
            if select.select([screen], [], [], 0.01)[0]:
                silence, last = max(silence, time.monotonic() - last), time.monotonic()
                if not (more := _read(screen)):
                    break
                shown += more
    os.close(screen)
    ending = last - pressed if pressed else 0.0
    return Session(process.returncode, last - start, silence, ending, shown.decode())


def _read(screen: int) -> bytes:
    try:
        return os.read(screen, 65536)
    except OSError as error:
        # This is how Linux says that nothing holds the other end.
        if error.errno != errno.EIO:
            raise
        return b""
