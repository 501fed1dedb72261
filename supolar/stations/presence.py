"""Whether coded data have two components or three, and whether they have pressure, found before they are grouped."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator

import numpy as np

from supolar.io.traces.block import Traces
from supolar.io.traces.shelf import MEMORY
from supolar.messages import DataError
from supolar.native import Array
from supolar.stations.rules import COMPONENTS, DEAD, Rules

_PRESSURE, _LOOK = 3, 32 << 20  # its number among the components; how many bytes are read in search of it


def in_question(rules: Rules) -> bool:
    """Whether nothing that the user said settles it, and a missing component would be an error."""
    return rules.needs == COMPONENTS and not (rules.order or rules.blocks) and rules.incomplete == "error"


def counted(kinds: Array) -> Array:
    """How many traces are z, x, y and dead."""
    return np.array([np.count_nonzero(kinds == kind) for kind in (0, 1, 2, DEAD)])


def two(counts: Array) -> str | None:
    """The two components, unless there is a third, or dead traces enough to stand for it."""
    if np.count_nonzero(counts[:3]) != 2 or counts.sum() >= 3 * counts[:3].max():
        return None
    return "".join(name for name, count in zip(COMPONENTS, counts, strict=False) if count)


def pressure(blocks: Iterator[Traces], rules: Rules) -> tuple[Array, bool, Iterator[Traces]]:
    """How many of the first traces are z, x, y and p; whether the components had begun to repeat; the stream again."""
    held, kinds, size, repeat, fault = list[Traces](), np.zeros(0, int), 0, False, None
    try:
        while size < _LOOK and not repeat and (block := next(blocks, None)) is not None:
            held.append(block)
            kinds, size = np.append(kinds, (own := rules.classify(block))[own >= 0]), size + block.raw.size
            repeat = int(np.count_nonzero(np.diff(kinds))) > 8
    except DataError as error:
        fault = error

    def again() -> Iterator[Traces]:
        held.reverse()
        while held:
            yield held.pop()
        if fault:
            raise fault
        yield from blocks

    return np.bincount(kinds, minlength=_PRESSURE + 1), repeat or (size < _LOOK and not fault), again()


def look(blocks: Iterator[Traces], rules: Rules) -> tuple[str | None, Iterator[Traces]]:
    """The two components of a stream that has only two, and the whole stream again.

    A third may come last, in a file that is sorted by component. So while there are two, the stream is read on,
    as far as hold= would let their stations wait; beyond a few blocks it waits on disk.
    """
    held: list[Traces] = []
    counts, size, fault, spool, stack = np.zeros(4, int), 0, None, None, contextlib.ExitStack()
    try:
        while size <= (rules.hold * 2**20 if two(counts) else MEMORY) and not counts[:3].all():
            if (block := next(blocks, None)) is None:
                break
            counts, size = counts + counted(rules.classify(block)), size + block.raw.size
            if size > MEMORY + block.raw.size:
                import tempfile

                spool = spool or stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
                spool.write(np.ascontiguousarray(block.raw).data)
                block = Traces(block.shape, np.zeros((len(block), 0), np.uint8), block.t0, block.numbers)
            held.append(block)
    except DataError as error:
        fault = error
    except OSError as error:
        raise DataError(f"cannot keep waiting traces on disk: {error.strerror}; set TMPDIR, or give order=") from None

    even = (
        size <= rules.hold * 2**20 or np.sort(counts[:3])[1] > 0.9 * counts[:3].max()
    )  # not all of z, and then some of x
    found = two(counts) if even else None

    def again() -> Iterator[Traces]:
        with stack:
            if spool:
                spool.seek(0)
            held.reverse()
            while held:
                block = held.pop()
                if spool and not block.raw.size:
                    block.raw = np.empty((len(block), block.shape.bytes), np.uint8)
                    spool.readinto(block.raw.data)
                yield block
        if fault:
            raise fault
        for block in blocks:
            if found and (third := np.isin(rules.classify(block), np.flatnonzero(counts[:3] == 0))).any():
                raise DataError(
                    f"trace {block.numbers[third][0]} is a third component, after more than hold={rules.hold:g} MB "
                    "of two; sort by station, or raise hold="
                )
            yield block

    return found, again()
