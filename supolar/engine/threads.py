"""Work on several threads, with results in order."""

from __future__ import annotations

import contextvars
import os
import threading
from collections.abc import Callable, Iterable
from typing import Generic, TypeVar

from supolar.methods.stretches import Each, ignore

Task = TypeVar("Task")
Result = TypeVar("Result")

_free = contextvars.ContextVar[Callable[[], int]]("free")  # within a task: counts the threads that have no task


def cores() -> int:
    """How many this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class _Outlet(Generic[Result]):
    """Takes the outcomes of numbered tasks from any thread, and emits them in order until it comes to an error."""

    def __init__(self, emit: Callable[[Result], None], room: int) -> None:
        self._emit, self._room = emit, room
        self._early: dict[int, list[Result] | BaseException] = {}  # by ticket
        self._due, self._turn = 0, threading.Condition()
        self.error: BaseException | None = None
        self.closed = threading.Event()

    def put(self, ticket: int, outcome: list[Result] | BaseException) -> None:
        """An early outcome is left for the thread that is behind. If there is no room for it, the caller waits.

        A result comes in a list, and is taken out of it, so that nothing holds it once it is emitted.
        """
        with self._turn:
            self._early[ticket] = outcome
            if ticket != self._due:
                self._turn.wait_for(lambda: len(self._early) <= self._room or ticket < self._due or self.error)
                return
        while self._emit_due():
            pass

    def _emit_due(self) -> bool:
        """Emit one outcome, and say whether the next is here."""
        outcome = self._early.pop(self._due)
        try:
            if isinstance(outcome, BaseException):
                raise outcome
            self._emit(outcome.pop())
        except BaseException as error:
            self.error = error
            self.closed.set()
        with self._turn:
            self._due += not self.error
            self._turn.notify_all()
            return self._due in self._early


def in_order(
    tasks: Iterable[Task], work: Callable[[Task], Result], emit: Callable[[Result], None], threads: int
) -> None:
    """emit(work(task)) for each task, in order. An error is raised once all earlier results are emitted.

    Each thread takes a task, which is where reading happens, works on it, and emits. So input and output overlap with
    work, and a block stays in one core's cache. A few results may wait their turn while their threads go on, or every
    core would be held to the pace of the slowest.
    """
    if threads == 1:
        for task in tasks:
            emit(work(task))
        return
    stream, taking, outlet = iter(tasks), threading.Lock(), _Outlet(emit, room=threads // 2)
    taken, exhausted = 0, False
    working = set[int]()  # tickets

    def serve() -> None:
        nonlocal taken, exhausted
        _free.set(lambda: threads - len(working))
        while not outlet.error:
            try:
                with taking:
                    if exhausted:
                        return
                    ticket, taken, exhausted = taken, taken + 1, True
                    task = next(stream)
                    exhausted = False
                working.add(ticket)
                outcome = [work(task)]
                working.remove(ticket)
                del task
            except BaseException as error:
                outlet.put(ticket, error)
                return
            outlet.put(ticket, outcome)

    workers = [
        threading.Thread(target=contextvars.copy_context().run, args=[serve], daemon=True) for _ in range(threads)
    ]
    for worker in workers:
        worker.start()
    outlet.closed.wait()
    if outlet.error and not isinstance(outlet.error, StopIteration):
        raise outlet.error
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
