"""The `hmrs` command. The numerical libraries load only once the arguments are known to be good."""

import atexit
import gc
import io
import os
import sys
from collections.abc import Callable, Sequence
from importlib import import_module
from types import ModuleType

from hmrs._progress import one_wait, progress

from ._arguments import make_parser
from ._flags import with_flags
from ._interrupt import INTERRUPTED, ending_at_ctrl_c

__all__ = ["main"]


def main(argv: Sequence[str] | None = None) -> int:
    """Run the `hmrs` command.

    Parameters
    ----------
    argv : list of str, optional
        The words after `hmrs`. Without them the process belongs to the command, and Ctrl-C ends it.

    Returns
    -------
    int
        The exit status: 0, or 2 for input that cannot be used.

    Examples
    --------
    >>> from hmrs.cli import main
    >>> main(["fit", "no_such_file.csv"])
    2
    """
    if argv is not None:
        return _run(argv, import_module)
    with ending_at_ctrl_c(), one_wait():
        return _run(sys.argv[1:], _import_for_good)


def _run(argv: Sequence[str], load: Callable[[str], ModuleType]) -> int:
    arguments = make_parser().parse_args(argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    try:
        load(f"{__name__}._{arguments.command.replace('-', '_')}").run(arguments)
        sys.stdout.flush()
    except BrokenPipeError:
        # The reader, such as `head`, has what it wanted. Python must not flush again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except (ValueError, OSError) as error:
        print(f"error: {with_flags(error)}", file=sys.stderr)
        return 2
    except MemoryError:
        print("error: out of memory. Use fewer rows or columns.", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return INTERRUPTED
    return 0


def _import_for_good(name: str) -> ModuleType:
    """Keep the garbage collector off the libraries' objects, which last as long as the process.

    Going through them while they load, and again at exit, would take a fifth of a small fit.
    """
    atexit.register(gc.freeze)
    gc.disable()
    try:
        with progress("Loading the libraries"):
            return import_module(name)
    finally:
        gc.freeze()
        gc.enable()
