import threading

import pytest

from tsppdl.tours.crew import Crew


def test_all_threads_work_at_once_and_each_task_is_done_once():
    meeting, done = threading.Barrier(3, timeout=60), []

    def work(thread, task):
        if task < 3:
            meeting.wait()
        done.append((task, thread))

    with Crew(3) as crew:
        crew.share(work, range(50))
    assert sorted(task for task, _ in done) == list(range(50))
    assert {thread for _, thread in done} == {0, 1, 2}


@pytest.mark.parametrize("failing", [0, 1])
def test_a_failure_in_any_thread_reaches_the_caller_and_leaves_no_thread(failing):
    meeting, threads = threading.Barrier(2, timeout=60), threading.active_count()

    def work(thread, task):
        meeting.wait()
        return 1 / (thread != failing)

    with pytest.raises(ZeroDivisionError), Crew(2) as crew:
        crew.share(work, range(2))
    assert threading.active_count() == threads
