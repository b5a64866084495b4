"""SIGTERM and SIGHUP, for commands and jobs. The library's functions install no handlers."""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

_SIGNALS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
# `timeout` signals the process and then its group, and a shell passes on its own SIGHUP.
_ECHO_SECONDS = 2.0


class Terminated(KeyboardInterrupt):
    """Ends whatever Ctrl-C ends, and in the same way."""

    def __init__(self, signal_number: int) -> None:
        self.signal_number = signal_number


@contextmanager
def signals_as_interrupts() -> Iterator[None]:
    last_at = -math.inf

    def interrupt(signal_number: int, _frame: object) -> None:
        nonlocal last_at
        if time.monotonic() > last_at + _ECHO_SECONDS:
            last_at = time.monotonic()
            raise Terminated(signal_number)

    with _handled_by(interrupt):
        yield


@contextmanager
def signals_ignored() -> Iterator[None]:
    """While the last outputs are written, after which the process ends anyway."""
    with _handled_by(lambda *_: None):
        yield


@contextmanager
def _handled_by(handler: Callable[[int, object], None]) -> Iterator[None]:
    """A signal that the process was told to ignore, as by `nohup`, stays ignored."""
    with ExitStack() as restoring:
        for number in _SIGNALS if threading.current_thread() is threading.main_thread() else ():
            if signal.getsignal(number) not in (signal.SIG_IGN, None):
                restoring.callback(signal.signal, number, signal.signal(number, handler))
        yield
