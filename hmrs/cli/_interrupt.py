"""Ending a command at Ctrl-C, whatever it is doing.

Python raises KeyboardInterrupt only once a call into compiled code has returned, and a library may
then wait for its threads, or print the exception and carry on. So the work is not unwound. It is
halted where it is, while another thread tidies up and ends the process.
"""

import atexit
import multiprocessing
import os
import signal
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from hmrs._progress import erase_progress

INTERRUPTED = 128 + signal.SIGINT
# Tidying up takes milliseconds, unless it needs a lock that the halted work holds.
_SECONDS_TO_TIDY = 1.0
_MUST_FINISH = threading.Lock()


@contextmanager
def ending_at_ctrl_c() -> Iterator[None]:
    """At Ctrl-C in this block, leave no worker or scratch file, and exit with INTERRUPTED."""
    if not _hears_ctrl_c():
        yield
        return
    receiver, sender = socket.socketpair()
    sender.setblocking(False)
    threading.Thread(target=_watch, args=(receiver,), daemon=True).start()
    wakeup = signal.set_wakeup_fd(sender.fileno())
    handler = signal.signal(signal.SIGINT, lambda *_: threading.Event().wait())
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
        signal.set_wakeup_fd(wakeup)
        sender.close()


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Put off Ctrl-C until the end of this block, which must be brief."""
    if not _hears_ctrl_c():
        yield
        return
    pressed: list[int] = []
    handler = signal.signal(signal.SIGINT, lambda number, _: pressed.append(number))
    try:
        with _MUST_FINISH:
            yield
    finally:
        signal.signal(signal.SIGINT, handler)
        if pressed:
            signal.raise_signal(signal.SIGINT)


def _hears_ctrl_c() -> bool:
    """Only the main thread may handle signals, and a shell's background job ignores this one."""
    in_main = threading.current_thread() is threading.main_thread()
    return in_main and callable(signal.getsignal(signal.SIGINT))


def _watch(receiver: socket.socket) -> None:
    with receiver:
        # Python sends the number of each signal as it arrives, before any handler runs.
        while numbers := receiver.recv(64):
            if signal.SIGINT in numbers:
                _MUST_FINISH.acquire()
                tidying = threading.Thread(target=_tidy, daemon=True)
                tidying.start()
                tidying.join(_SECONDS_TO_TIDY)
                os._exit(INTERRUPTED)


def _tidy() -> None:
    erase_progress()
    # The pool's threads would report the workers' deaths as a crash.
    os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
    for worker in multiprocessing.active_children():
        worker.terminate()
    # These remove temporary folders and the pool's semaphores.
    atexit._run_exitfuncs()
