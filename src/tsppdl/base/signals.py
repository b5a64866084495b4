"""Commands and jobs handle SIGTERM and SIGHUP here. The library installs no handlers."""

import _thread
import math
import os
import signal
import socket
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

_SIGNALS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
# `timeout` signals the process and then its group, and a shell passes on its own SIGHUP.
_ECHO_SECONDS = 2.0
_RETRY_SECONDS = 0.02
_GRACE_SECONDS = 0.5


class Terminated(KeyboardInterrupt):
    """A signal raises this, so that it ends whatever Ctrl-C ends, and in the same way."""

    def __init__(self, signal_number: int) -> None:
        self.signal_number = signal_number


@contextmanager
def signals_as_interrupts() -> Iterator[None]:
    """Raise `Terminated` on a signal, and raise it again if Python has had to drop it.

    Python drops an exception in a finaliser or in a callback from C, such as llvmlite's.
    """
    last_at = -math.inf
    report = sys.unraisablehook

    def interrupt(signal_number: int, _frame: object) -> None:
        nonlocal last_at
        if time.monotonic() > last_at + _ECHO_SECONDS:
            last_at = time.monotonic()
            raise Terminated(signal_number)

    def on_dropped(dropped: Any) -> None:
        nonlocal last_at
        if isinstance(dropped.exc_value, KeyboardInterrupt):
            last_at = -math.inf
            number = getattr(dropped.exc_value, "signal_number", signal.SIGINT)
            threading.Timer(_RETRY_SECONDS, _thread.interrupt_main, [number]).start()
        else:
            report(dropped)

    sys.unraisablehook = on_dropped
    try:
        with _handled_by(interrupt):
            yield
    finally:
        sys.unraisablehook = report


@contextmanager
def signals_ignored() -> Iterator[None]:
    """Ignore the signals while the last outputs are written, after which the process ends."""
    with _handled_by(lambda *_: None):
        yield


@contextmanager
def exiting_on_signal() -> Iterator[None]:
    """End the process soon after a signal or Ctrl-C, for work that has nothing to save.

    Python runs no handler while an LP solver has the main thread, so another thread watches.
    """
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    receiver, sender = socket.socketpair()
    has_ended = threading.Event()

    def watch() -> None:
        with receiver:
            while received := receiver.recv(1):
                if received[0] in (*_SIGNALS, signal.SIGINT) and not has_ended.wait(_GRACE_SECONDS):
                    os._exit(128 + received[0])

    with sender:
        sender.setblocking(False)
        threading.Thread(target=watch, daemon=True).start()
        earlier = signal.set_wakeup_fd(sender.fileno())
        try:
            yield
        finally:
            has_ended.set()
            signal.set_wakeup_fd(earlier)


@contextmanager
def _handled_by(handler: Callable[[int, object], None]) -> Iterator[None]:
    """Install the handler, except for a signal that is being ignored, as under `nohup`."""
    with ExitStack() as restoring:
        for number in _SIGNALS if threading.current_thread() is threading.main_thread() else ():
            if signal.getsignal(number) not in (signal.SIG_IGN, None):
                restoring.callback(signal.signal, number, signal.signal(number, handler))
        yield
