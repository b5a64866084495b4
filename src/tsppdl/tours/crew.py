"""Threads that share a list of tasks. The caller's thread is one of them."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from types import TracebackType
from typing import TypeVar

Task = TypeVar("Task")


class Crew:
    def __init__(self, threads: int) -> None:
        self.threads = threads
        self._helpers = ThreadPoolExecutor(max(1, threads - 1), "tsppdl")

    def __enter__(self) -> "Crew":
        return self

    def __exit__(
        self, kind: type | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self._helpers.shutdown()

    def share(self, work: Callable[[int, Task], None], tasks: Iterable[Task]) -> None:
        """Call `work` with a thread's number and each task. After a failure, no task is begun."""
        waiting = list(tasks)[::-1]

        def take_tasks(thread: int) -> None:
            try:
                while waiting:
                    try:
                        task = waiting.pop()
                    except IndexError:  # another thread was quicker
                        return
                    work(thread, task)
            finally:
                waiting.clear()

        count = min(self.threads, len(waiting))
        helping = [self._helpers.submit(take_tasks, thread) for thread in range(1, count)]
        try:
            take_tasks(0)
        finally:
            wait(helping)
        for helper in helping:
            helper.result()
