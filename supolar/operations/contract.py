"""What every operation is: made from its settings, it says what it needs, takes a gather and gives a result.

This is the only module of `operations` that the engine imports.
"""

from __future__ import annotations

import abc
import math
from collections.abc import Callable, Mapping, Sequence
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeVar

import numpy as np

from supolar.frozen import Frozen
from supolar.methods.stretches import Each
from supolar.native import Array
from supolar.stations.gather import HeadedGather
from supolar.stations.headers import Headers

Columns = Mapping[str, Array]
Limits = tuple[float, float]  # a first and a last time, in s; either may be infinite
NO_WINDOW: Limits = (-math.inf, -math.inf)
OwnSettings = TypeVar("OwnSettings", covariant=True)


# The samples that a result depends on. They matter when a long record comes in pieces.


class Margin(Frozen):
    """Each sample's result depends on the samples this far to either side of it: `seconds`, and then `samples` more.

    `Margin()` says that it depends on that sample alone. A count may be a function of the sample interval.
    """

    seconds: float = 0.0
    samples: int | Callable[[float], int] = 0
    grid: int | Callable[[float], int] = 1  # a stretch must begin a multiple of this from the record's start

    def count(self, dt: float) -> int:
        """The whole margin, in samples."""
        more = self.samples(dt) if callable(self.samples) else self.samples
        return math.ceil(self.seconds / dt) + more

    def step(self, dt: float) -> int:
        return self.grid(dt) if callable(self.grid) else self.grid


class Window(Frozen):
    """A station's result depends on one window of time and on a margin around it. It is given no other samples."""

    limits: Callable[[Headers], Limits]  # of a single station; where one is infinite, each piece is measured alone
    margin: Margin
    noise: Callable[[Headers], Limits] | None = None  # a second window, which is measured with the first
    picker: Picker | None = None  # if the window follows picks that a station may lack, or have several of


class WholeRecord(Frozen):
    """One measurement of a record, as of its noise or its peak, changes all of its samples."""

    picker: Picker | None = None


# The stations that a result depends on.


class Alone(Frozen):
    """Only the station itself."""


class Neighbours(Frozen):
    """So many stations on each side, as long as the header key `ensemble` stays the same."""

    count: int
    ensemble: str | None
    common_axis: bool = True  # they are compared sample by sample, so they are first put on one time axis


class Ensemble(Frozen):
    """The whole run of stations over which a header key stays the same; without a key, all of the stream."""

    key: str | None
    common_axis: bool = True


class Stream(Frozen):
    """The operation takes each station alone, but a pool or a writer then combines all of them."""

    why: str  # in words, for a user who tries to cut the stream into parts


def within(count: int, ensemble: str | None, common_axis: bool = True) -> Alone | Neighbours:
    """The need of `count` neighbours on each side, which may be none."""
    return Neighbours(count, ensemble, common_axis) if count else Alone()


class Watcher:
    """Keeps what an operation must remember of the stream, since the operation itself never changes."""

    def look(self, headers: Headers) -> None:
        """See the next stations' headers, in the stream's order, before the operation is called on them."""

    def finish(self, entire: bool) -> None:
        """Make the last checks. `entire` is False if the stream was only a part of a file."""


class Picked(NamedTuple):
    """The picks of some stations, in the order of those."""

    rows: Array  # each pick's station, from 0
    times: Array  # in s on that station's axis
    lengths: Array | None = None  # of their windows, in s


class Picker(Watcher, abc.ABC):
    """Knows each station's picks. The operation is given a station once for each, with the pick in its headers."""

    by_number = False  # it looks stations up by their place in the stream
    may_lack = True  # a station may have no pick
    has_lengths = False

    @abc.abstractmethod
    def of(self, headers: Headers) -> Picked:
        """Those of these stations. It may be called from any thread."""


class Surveyed(Frozen):
    """Long traces that are ready to be cut into stretches."""

    gather: HeadedGather  # with whatever had to be measured on all of each trace
    margin: Margin  # what a stretch then needs


class Tuning(Frozen):
    """What makes an operation faster or smaller. None of it changes a result by more than rounding."""

    zero_copy: bool = False  # it only reads the gather's samples, so it may be given a view of the block that was read
    block_factor: float | None = None  # on the size of a block; by default 3 with zero_copy, else 1
    most_threads: Callable[[float], int] | None = None  # given dt: how many long traces there is room to work on
    # If it gives only traces, threads may share a long one. This prepares that, and may itself use the threads.
    survey: Callable[[HeadedGather, Each], Surveyed] | None = None


class Needs(Frozen):
    """`time` and `stations` have no default, because a wrong guess at either would change results in silence."""

    time: Margin | Window | WholeRecord
    stations: Alone | Neighbours | Ensemble | Stream
    components: str = "zxy"  # those that coded stations must have, unless the user names others
    takes_one: bool = False  # data of a single component will do
    others: str = ""  # further components, by their letters in headers/codes.txt, as p for pressure
    others_optional: bool = False
    by_number: bool = False  # it looks stations up by their place in the stream
    chosen: Sequence[range] | None = None  # the numbers of the stations that it takes, if not all
    first_few: int | None = None  # unless some are chosen, it takes only so many, as a figure does
    watchers: Sequence[Watcher] = ()
    tuning: Tuning = Tuning()

    @property
    def picker(self) -> Picker | None:
        return None if isinstance(self.time, Margin) else self.time.picker

    @property
    def all_watchers(self) -> Sequence[Watcher]:
        return [*self.watchers, self.picker] if self.picker else self.watchers


def rows_of(table: Columns, rows: Array) -> dict[str, Array]:
    return {name: values[rows] for name, values in table.items()}


def joined(tables: Sequence[Columns]) -> dict[str, Array]:
    """The rows of tables that have the same columns, or none."""
    tables = list(filter(None, tables))
    return {name: np.concatenate([table[name] for table in tables]) for name in tables[0]} if tables else {}


class Turn(Frozen):
    """How an operation turned its stations' components, so that their codes and names can follow."""

    rotated: bool  # the new components are coded as rotated ones, or else as a sensor's own
    matrices: Array | None = None  # (station, 3, 3), NaN where not known; without them, x and y were mixed
    letters: str = ""  # what the channels of z, x and y are now called, if that changes


class Result(Frozen):
    # (station, 3, sample), in place of the gather's data. More rows replace its further components, in their order.
    stations: Array | None = None
    traces: Sequence[Array] = ()  # each (station, sample): new traces
    table: Columns = MappingProxyType({})
    last_columns: Sequence[str] = ()  # those of the table, or of its pool's, that go after id and time
    rows: Array | None = None  # the station, from 0, of each row of the table; if None, there is a row for each
    details: Sequence[Any] = ()  # what a figure, a pool or the operation's own writer needs
    turn: Turn | None = None
    keys: Columns = MappingProxyType({})  # a value for each station, to be set in the headers of all its traces
    dead: Array | None = None  # (station, 3): the traces that are to be coded dead
    left_out: Array | None = None  # for each station, whether it has no result and is not to be written
    are_attributes: bool = True  # the new traces are attributes, and not amplitudes

    def owners(self) -> Array:
        """The station, from 0, of each row of the table."""
        if self.rows is not None:
            return self.rows
        return np.arange(len(next(iter(self.table.values()), ())))

    def part(self, start: int, stop: int) -> Result:
        """That of some of the stations. There must be a detail or None for each, or no details."""
        rows, turn = self.owners(), self.turn
        kept = (rows >= start) & (rows < stop)
        if turn and turn.matrices is not None:
            turn = turn._replace(matrices=turn.matrices[start:stop])
        return self._replace(
            stations=None if self.stations is None else self.stations[start:stop],
            traces=[each[start:stop] for each in self.traces],
            table=rows_of(self.table, kept),
            rows=rows[kept] - start,
            details=[each for each in self.details[start:stop] if each is not None],
            dead=None if self.dead is None else self.dead[start:stop],
            left_out=None if self.left_out is None else self.left_out[start:stop],
            turn=turn,
            keys={name: values[start:stop] for name, values in self.keys.items()},
        )

    def _blank_for(self, left_out: Array) -> Result:
        """A result of the same form for stations that are all left out."""

        def zeros(values: Array) -> Array:
            return np.zeros((len(left_out), *values.shape[1:]), values.dtype)

        turn = self.turn
        return Result(
            stations=None if self.stations is None else zeros(self.stations),
            traces=list(map(zeros, self.traces)),
            turn=turn._replace(matrices=zeros(turn.matrices)) if turn and turn.matrices is not None else turn,
            keys={name: zeros(values) for name, values in self.keys.items()},
            left_out=left_out,
            are_attributes=self.are_attributes,
        )

    @classmethod
    def joined(cls, parts: Mapping[int, Result]) -> Result:
        """The results of runs of stations, by the first station of each."""
        if list(parts) in ([], [0]):
            return parts.get(0, cls())
        blank = {
            first: part.left_out for first, part in parts.items() if part.left_out is not None and part.left_out.all()
        }
        model = next((part for first, part in parts.items() if first not in blank), cls())
        parts = {**parts, **{first: model._blank_for(left_out) for first, left_out in blank.items()}}
        results = list(parts.values())
        stations = [part.stations for part in results if part.stations is not None]
        dead = [part.dead for part in results if part.dead is not None]
        left_out = [part.left_out for part in results if part.left_out is not None]
        turn = results[0].turn
        if turn and turn.matrices is not None:
            turn = turn._replace(matrices=np.concatenate([part.turn.matrices for part in results if part.turn]))
        return results[0]._replace(
            stations=np.concatenate(stations) if stations else None,
            traces=[np.concatenate(each) for each in zip(*(part.traces for part in results), strict=True)],
            table=joined([part.table for part in results]),
            rows=np.concatenate([part.owners() + first for first, part in parts.items()]),
            details=[detail for part in results for detail in part.details],
            turn=turn,
            keys=joined([part.keys for part in results]),
            dead=np.concatenate(dead) if dead else None,
            last_columns=next((part.last_columns for part in results if part.last_columns), ()),
            left_out=np.concatenate(left_out) if left_out else None,
        )


_CONTRACT = {"needs", "figure", "pool"}


class _Unchanging(abc.ABCMeta):
    """Marks an instance as made, once its `__init__` has ended."""

    if not TYPE_CHECKING:  # or mypy would not check the arguments

        def __call__(cls, *arguments, **named):
            made = super().__call__(*arguments, **named)
            vars(made)["_made"] = True
            return made


class Operation(Generic[OwnSettings], metaclass=_Unchanging):
    """A subclass writes `needs` and `__call__`. A call may come from any thread.

    Any other method of its own begins with an underscore, so that a misspelt one cannot pass for part of the contract.
    Only `__init__` sets attributes.
    """

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        if strangers := {name for name in vars(cls) if not name.startswith("_")} - _CONTRACT:
            raise TypeError(f"{cls.__name__}.{min(strangers)} is no part of an operation's contract; see Needs")

    def __init__(self, settings: OwnSettings) -> None:
        self.settings = settings

    if not TYPE_CHECKING:  # or mypy would allow any attribute to be set

        def __setattr__(self, name, value):
            if "_made" in vars(self):
                raise AttributeError(f"an operation does not change once it is made; keep {name} in a Watcher")
            vars(self)[name] = value

    @abc.abstractmethod
    def needs(self) -> Needs:
        """What a call must be given."""

    @abc.abstractmethod
    def __call__(self, gather: HeadedGather) -> Result:
        """The result for every station of the gather. The engine keeps the part that it asked for."""


class Drawing(Operation[OwnSettings]):
    """An operation that has a figure."""

    @abc.abstractmethod
    def figure(self, details: Sequence[Any]) -> Any:
        """The figure of all its results' details."""


class Pool(abc.ABC):
    """Makes a table whose rows depend on several results. It gets them one at a time, in the stream's order."""

    @abc.abstractmethod
    def add(self, rows: Columns, details: Sequence[Any]) -> Columns:
        """Take a result's rows, led by their stations' keys, and give those that can be written now."""

    @abc.abstractmethod
    def finish(self) -> Columns:
        """The rows that were held back."""


class Pooling(Operation[OwnSettings]):
    """An operation whose rows pass through a pool."""

    @abc.abstractmethod
    def pool(self) -> Pool:
        """A new pool, for one table."""
