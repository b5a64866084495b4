"""A thread pool shares a list of tasks among threads, of which the caller's is one."""

import threading
from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from types import TracebackType
from typing import TypeVar

Task = TypeVar("Task")


class ThreadPool:
    """A pool has up to `threads` threads. If one cannot be started, the others do its tasks."""

    def __init__(self, threads: int) -> None:
        self.threads = threads
        self._usable_threads = threads
        self._executor = ThreadPoolExecutor(max(1, threads - 1), "tsppdl")

    def __enter__(self) -> "ThreadPool":
        return self

    def __exit__(
        self, kind: type | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self._executor.shutdown()

    def for_each(self, work: Callable[[int, Task], None], tasks: Iterable[Task]) -> None:
        """Call `work` with a thread's number and each task. After a failure, no task is begun."""
        waiting = list(tasks)[::-1]
        futures: dict[int, Future[None]] = {}
        submitting = threading.Lock()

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

        def take_tasks_if_awaited(thread: int) -> None:
            # A call whose thread did not start stays in the executor's queue, with no future.
            with submitting:
                is_awaited = thread in futures
            if is_awaited:
                take_tasks(thread)

        try:
            with submitting:
                for thread in range(1, min(self._usable_threads, len(waiting))):
                    try:
                        futures[thread] = self._executor.submit(take_tasks_if_awaited, thread)
                    except RuntimeError:  # "can't start new thread"
                        self._usable_threads = thread
                        break
            take_tasks(0)
        finally:
            waiting.clear()
            wait(futures.values())
        for future in futures.values():
            future.result()
