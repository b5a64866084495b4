"""This plugin quiets the console during many short jobs. Snakemake finds it by its package name.

While jobs run, it shows their progress, every warning and error, and whatever the workflow's own
code logs. Before and after them, and in a dry or verbose run, it shows what Snakemake would.
"""

import logging
import sys
import threading
from functools import cache
from pathlib import Path
from typing import Any

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent
from tqdm import tqdm

_BAR = "{n_fmt}/{total_fmt} jobs |{bar}| {elapsed} so far, {remaining} left"
_ROUTINE = {
    *(LogEvent.WORKFLOW_STARTED, LogEvent.RESOURCES_INFO, LogEvent.RUN_INFO, LogEvent.JOB_INFO),
    *(LogEvent.GROUP_INFO, LogEvent.JOB_STARTED, LogEvent.JOB_FINISHED),
}
# Snakemake's answers to SIGTERM and Ctrl-C, without which it would seem to hang.
_ANSWERS_TO_SIGNALS = ("Will exit after", "Terminating processes")


def _is_chatter(record: logging.LogRecord) -> bool:
    """Return whether the record is a message that Snakemake or a plugin of it logs unasked."""
    if getattr(record, "event", None) == LogEvent.SHELLCMD or "Complete log" in record.getMessage():
        return False
    return _belongs_to_snakemake(record.pathname)


@cache
def _belongs_to_snakemake(source_file: str) -> bool:
    return any(
        Path(source_file).is_relative_to(folder)
        for name, module in list(sys.modules.items())
        if name == "snakemake" or name.startswith("snakemake_")
        for folder in getattr(module, "__path__", ())
    )


class LogHandler(LogHandlerBase):
    writes_to_stream = True
    writes_to_file = has_filter = has_formatter = needs_rulegraph = False

    def __post_init__(self) -> None:
        settings = self.common_settings
        self._stream = sys.stdout if settings.stdout else sys.stderr
        self._shows_all = settings.dryrun or settings.verbose
        self._running = False
        self._bar: Any = None
        self._tenths_shown = 0
        self._answers_shown: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        event = getattr(record, "event", None)
        if self._shows_all:
            self._print(self.format(record))
        elif event == LogEvent.PROGRESS:
            self._advance(vars(record)["done"], vars(record)["total"])
        elif record.levelno >= logging.WARNING or getattr(record, "rule_msg", None):
            self._print(self.format(record))
        elif (message := record.getMessage()).startswith(_ANSWERS_TO_SIGNALS):
            if message not in self._answers_shown:  # it is repeated whenever a job ends
                self._print(self.format(record))
            self._answers_shown.add(message)
        elif event in _ROUTINE:
            self._running |= event == LogEvent.JOB_STARTED
        elif not self._running or not _is_chatter(record):
            self._print(self.format(record))

    def close(self) -> None:
        self._end_bar()
        # Snakemake leaves the timers of --max-jobs-per-timespan running, and Python would wait.
        for thread in threading.enumerate():
            if isinstance(thread, threading.Timer) and "snakemake." in thread.function.__module__:
                thread.cancel()
        super().close()

    def _advance(self, done: int, total: int) -> None:
        if self._stream.isatty():
            if self._bar is None:
                self._bar = tqdm(
                    file=self._stream, bar_format=_BAR, smoothing=0, dynamic_ncols=True
                )
            self._bar.total = total  # a checkpoint adds jobs
            self._bar.update(done - self._bar.n)
        elif 10 * done // total > self._tenths_shown:
            self._print(f"{done} of {total} jobs done")
        self._tenths_shown = 10 * done // total
        if done == total:
            self._end_bar()

    def _end_bar(self) -> None:
        if self._bar is not None:
            self._bar.close()
        self._running, self._bar = False, None

    def _print(self, text: str) -> None:
        tqdm.write(text, file=self._stream)
        self._stream.flush()
