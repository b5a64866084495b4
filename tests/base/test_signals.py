"""A signal ends the process even where Python cannot raise it at once."""

import subprocess
import sys

import pytest

START = """
import ctypes, os, signal, threading, time
from tsppdl.base.exits import plain_errors
from tsppdl.base.signals import exiting_on_signal, signals_as_interrupts
signal.signal(signal.SIGINT, signal.default_int_handler)
"""
IN_A_CALLBACK = """
with plain_errors(), signals_as_interrupts():
    ctypes.CFUNCTYPE(None)(lambda: signal.raise_signal({number}))()
    for _ in range(3000):
        time.sleep(0.01)
"""
# With the signal blocked, the main thread hears nothing of it, as within a solver.
IN_A_LONG_CALL = """
with plain_errors(), signals_as_interrupts(), exiting_on_signal():
    signal.pthread_sigmask(signal.SIG_BLOCK, [{number}])
    threading.Timer(0.2, os.kill, [os.getpid(), {number}]).start()
    ctypes.CDLL(None).sleep(30)
"""


@pytest.mark.parametrize("number", [2, 15], ids=["SIGINT", "SIGTERM"])
def test_a_signal_within_a_callback_from_c_is_not_lost(number):
    code = START + IN_A_CALLBACK.format(number=number)
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (128 + number, "")


@pytest.mark.parametrize("number", [2, 15], ids=["SIGINT", "SIGTERM"])
def test_a_signal_does_not_wait_for_a_long_call_to_return(number):
    code = START + IN_A_LONG_CALL.format(number=number)
    with subprocess.Popen([sys.executable, "-c", code]) as process:
        assert process.wait(20) == 128 + number
