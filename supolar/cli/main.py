"""Start a program, and turn whatever ends it into one line and an exit status."""

from __future__ import annotations

import contextlib
import gc
import importlib
import os
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, NoReturn

import supolar
from supolar import messages
from supolar.cli.progress import Progress

if TYPE_CHECKING:
    from supolar.cli.program import Program

_TRIM_THRESHOLD, _MMAP_THRESHOLD, _ARENA_MAX = -1, -3, -8  # of mallopt


class _Stopped(BaseException):
    """A signal, raised so that unfinished files are removed on the way out."""


def _stop(number: int, frame: object) -> NoReturn:
    raise _Stopped(number)


def _mallopt(parameter: int, value: int) -> None:
    with contextlib.suppress(ImportError, OSError, AttributeError):  # only glibc has it
        import ctypes

        ctypes.CDLL(None).mallopt(parameter, value)


def _tune_process() -> None:
    gc.disable()  # while modules load, a collection finds nothing to free
    # The programs have their own threads; those of the linear algebra library would only spin.
    for name in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(name, "1")
    # glibc would return each block's arrays to the system and fault them in again for the next block.
    _mallopt(_MMAP_THRESHOLD, 16 << 20)
    _mallopt(_TRIM_THRESHOLD, 64 << 20)


def share_one_heap() -> None:
    """Each thread otherwise keeps the arrays that it frees. Where they are large, sharing is worth a little time."""
    _mallopt(_ARENA_MAX, 1)


def collect_seldom() -> None:
    """For a program that keeps many small objects, which the collector would otherwise go through again and again."""
    gc.set_threshold(50_000)


def _speak(name: str, text: str) -> None:
    line = "".join(c if c.isprintable() else repr(c)[1:-1] for c in f"{name}: {text}")
    clear = "\r\033[K" if os.isatty(2) else ""  # a progress bar may be on this line
    with contextlib.suppress(OSError):
        os.write(2, f"{clear}{line}\n".encode(errors="backslashreplace"))


def _run(name: str, arguments: Sequence[str], names: Sequence[str], load: Callable[[str], Program[Any]]) -> None:
    _tune_process()
    from supolar import native

    chosen = load(name) if name != "supolar" else None
    gc.freeze()
    gc.enable()
    if "--version" in arguments:
        print(f"{name} {supolar.__version__} ({native.describe()})")
    elif not chosen or {"-h", "--help"} & set(arguments) or (not arguments and os.isatty(0)):
        from supolar.cli import selfdoc

        print(selfdoc.text(name, chosen) if chosen else selfdoc.overview({name: load(name) for name in names}))
    else:
        try:
            chosen.run(arguments)
        except messages.DataError:
            sys.stdout.flush()
            raise
    sys.stdout.flush()


def _explain(error: Exception) -> tuple[int, str]:
    if isinstance(error, messages.SupolarError):
        return error.status, str(error)
    if isinstance(error, OSError):
        return 1, f"{error.filename or 'input or output failed'}: {error.strerror or error}"
    if isinstance(error, ImportError):
        return 1, f"a package that this needs cannot be imported: {error}; install supolar again with pip --upgrade"
    if isinstance(error, MemoryError):
        return 1, "out of memory; use fewer threads=, or a smaller window or ensemble"
    return 1, f"internal error, {type(error).__name__}: {error}; SUPOLAR_DEBUG=1 shows where"


def main(name: str, names: Sequence[str] = (), load: Callable[[str], Program[Any]] | None = None) -> NoReturn:
    """Run one of the programs `names`. It is loaded here, once the process is ready for NumPy."""
    if load is None:  # the scripts that an editable install of bf5e759 made, which outlive a pull
        importlib.import_module("supolar.programs").main(name)
    assert load
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, _stop)
    listener = messages.Listener(lambda text: _speak(name, text), Progress)
    messages.listener.set(listener)
    debug = os.environ.get("SUPOLAR_DEBUG")
    warnings.simplefilter("error" if debug else "ignore", RuntimeWarning)
    warnings.showwarning = lambda message, *rest, **more: listener.notice(" ".join(str(message).split()))
    try:
        _run(name, sys.argv[1:], names, load)
        listener.report_tallies()
    except (_Stopped, BrokenPipeError) as stopped:  # end as a C program would, by the signal
        number = stopped.args[0] if isinstance(stopped, _Stopped) else signal.SIGPIPE
        signal.signal(number, signal.SIG_DFL)
        os.kill(os.getpid(), number)
        os._exit(128 + number)
    except Exception as error:
        if debug and not isinstance(error, (messages.SupolarError, OSError, ImportError)):
            raise
        status, text = _explain(error)
        _speak(name, text)
        os._exit(status)  # a thread may be waiting for input that will never be needed
    if threading.active_count() == 1 and "multiprocessing" not in sys.modules:
        os._exit(0)  # everything is written and closed; taking the interpreter apart would only cost time
    gc.freeze()  # spares the last collection
    sys.exit(0)
