"""Work on threads: the order of results and errors, and how many tasks are held at once."""

import random
import threading
import time

import pytest

from supolar.engine.threads import in_order


def uneven(number):
    time.sleep(random.Random(number).choice([0, 0, 0, 0.002]))
    return number


@pytest.mark.parametrize("threads", [1, 2, 3, 8])
def test_results_keep_their_order_and_each_thread_holds_one(threads):
    emitted, held, emitting = [], [], threading.Lock()

    def tasks():
        for number in range(300):
            held.append(number + 1 - len(emitted))
            yield number

    def emit(number):
        assert emitting.acquire(blocking=False)
        emitted.append(uneven(-number))
        emitting.release()

    in_order(tasks(), uneven, emit, threads)
    assert emitted == [-number for number in range(300)]
    assert max(held) <= threads


@pytest.mark.parametrize("threads", [1, 2, 5])
@pytest.mark.parametrize("where", ["taking", "working", "emitting"])
def test_an_error_comes_after_all_earlier_results_and_before_any_later(threads, where):
    emitted = []

    def step(name, number):
        if name == where and number in (40, 42):
            raise ValueError(number)
        return uneven(number)

    with pytest.raises(ValueError, match="40"):
        in_order(
            (step("taking", number) for number in range(100)),
            lambda number: step("working", number),
            lambda number: emitted.append(step("emitting", number)),
            threads,
        )
    assert emitted == list(range(40))
