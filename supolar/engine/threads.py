"""Work on several threads, with results in order."""

from __future__ import annotations

import contextvars
import os
import threading
from collections.abc import Callable, Iterable
from typing import TypeVar

from supolar.methods.stretches import Each, ignore

Task = TypeVar("Task")
Result = TypeVar("Result")

_free = contextvars.ContextVar[Callable[[], int]]("free")  # within a task: counts the threads that have no task


def cores() -> int:
    """How many this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def in_order(
    tasks: Iterable[Task], work: Callable[[Task], Result], emit: Callable[[Result], None], threads: int
) -> None:
    """emit(work(task)) for each task, in order. An error is raised once all earlier results are emitted.

    Each thread takes a task, which is where reading happens, works on it, waits its turn and emits. So
    input and output overlap with work, a block stays in one core's cache, and nothing queues up.
    A thread that went on without its turn would save a twentieth of the time, for half as much memory again.
    """
    if threads == 1:
        for task in tasks:
            emit(work(task))
        return
    stream, taking, turn = iter(tasks), threading.Lock(), threading.Condition()
    taken, emitted, exhausted = 0, 0, False
    ending: list[BaseException] = []
    working = set[int]()  # tickets

    def serve() -> None:
        nonlocal taken, emitted, exhausted
        _free.set(lambda: threads - len(working))
        while not ending:
            outcome: list[Result] = []
            try:
                with taking:
                    if exhausted:
                        return
                    ticket, taken, exhausted = taken, taken + 1, True
                    task = next(stream)
                    exhausted = False
                working.add(ticket)
                outcome.append(work(task))
                working.remove(ticket)
                del task
            except BaseException as error:
                fault = error
            with turn:
                while emitted != ticket and not ending:
                    turn.wait()
            if ending:
                return
            try:
                if not outcome:
                    raise fault
                emit(outcome.pop())
            except BaseException as error:
                ending.append(error)
                finished.set()
            with turn:
                emitted += 1
                turn.notify_all()

    finished = threading.Event()
    workers = [
        threading.Thread(target=contextvars.copy_context().run, args=[serve], daemon=True) for _ in range(threads)
    ]
    for worker in workers:
        worker.start()
    finished.wait()
    if not isinstance(ending[0], StopIteration):
        raise ending[0]
    for worker in workers:
        worker.join()


def on_threads(threads: int) -> Each:
    """The `Each` that works on so many threads."""

    def each(work: Callable[[int], Result], numbers: Iterable[int], take: Callable[[Result], None] = ignore) -> None:
        in_order(numbers, work, take, threads)

    return each


def on_free_threads(
    work: Callable[[int], Result], numbers: Iterable[int], take: Callable[[Result], None] = ignore
) -> None:
    """An `Each` for use within a task of `in_order`. It uses as many more threads as have no task of their own."""
    count_free = _free.get(lambda: 0)
    in_order(numbers, work, take, 1 + count_free())
