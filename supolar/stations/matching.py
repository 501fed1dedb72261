"""The three ways in which single traces are matched into stations: by code, by order and by blocks.

Each puts a Slot on a queue for every station, or trace of no station, in the order of their first traces.
"""

from __future__ import annotations

import heapq
from collections import deque

from supolar.messages import DataError, notice
from supolar.stations.rules import AUX, DEAD, UNCODED, Rules

Key = tuple[float, ...]

OPEN, COMPLETE, LOOSE, SHORT = range(4)


class Slot:
    """A station in the making. `traces` has a trace number, or 0, for each component."""

    __slots__ = ("advice", "dead", "first", "key", "state", "traces")

    def __init__(self, first: int, key: Key, state: int, size: int) -> None:
        self.first, self.key, self.state = first, key, state
        self.traces = [0] * size
        self.dead: tuple[int, ...] = ()  # dead traces, which do not say what component they are
        self.advice = ""

    def members(self) -> list[int]:
        return [number for number in (*self.traces, *self.dead) if number] or [self.first]


class Matcher:
    def __init__(self, rules: Rules, components: tuple[int, ...]) -> None:
        self.rules, self.components = rules, components
        self.queue: deque[Slot] = deque()
        self.last_key: Key | None = None  # of the station begun last

    def add(self, number: int, kind: int, key: Key, ensemble: float) -> None:
        raise NotImplementedError

    def settle(self, slot: Slot) -> None:
        """No more traces will come for this station."""
        slot.state = SHORT

    def _begin(self, number: int, key: Key, state: int = OPEN) -> Slot:
        self.queue.append(Slot(number, key, state, len(self.rules.names)))
        return self.queue[-1]

    def missing(self, slot: Slot) -> list[int]:
        return [c for c in self.components if not slot.traces[c]]


class _Group:
    """The open stations that share a key. `waiting[c]` holds those that lack component c, oldest first."""

    __slots__ = ("repeats", "shared", "slots", "waiting")

    def __init__(self, repeats: bool) -> None:
        self.slots: list[Slot] | deque[Slot] = []
        self.waiting: list[deque[Slot]] | None = None
        self.shared = False  # several were open at once, so they were paired by their order
        self.repeats = repeats  # the key does not tell this station from its neighbours


class ByCode(Matcher):
    """Among traces with the same keys, the nth z joins the nth x and the nth y.

    A dead trace stands for whichever component its station lacks. Since it might be a dead hydrophone
    instead, its station stays open to the real component until a later station is complete.
    """

    def __init__(self, rules: Rules, components: tuple[int, ...]) -> None:
        super().__init__(rules, components)
        self._groups: dict[Key, _Group] = {}
        self._provisional: list[tuple[int, int, Slot]] = []

    def _is_full(self, slot: Slot) -> bool:
        return len(self.missing(slot)) <= len(slot.dead)

    def _slot_for(self, number: int, kind: int, key: Key) -> Slot:
        group = self._groups.get(key)
        if group and len(group.slots) == 1:
            slot = group.slots[0]
            lacks = kind == DEAD or not slot.traces[kind]
            if slot.dead and self._is_full(slot) and (group.repeats or not lacks):
                self.settle(slot)
                group = None
            elif lacks and not group.waiting:
                return slot
        if group is None:
            group = self._groups[key] = _Group(key == self.last_key or not any(key))
            self.last_key = key
            group.slots.append(self._begin(number, key))
            return group.slots[0]
        if kind == DEAD or group.slots[0].dead:
            raise DataError(
                f"trace {number} ({self.rules.name(key)}): several stations have these keys and one has a dead "
                "trace, so its component is not known; give key=, or compkey=none with blocks="
            )
        if group.waiting is None:
            group.slots, group.shared = deque(group.slots), True
            group.waiting = [deque(s for s in group.slots if not s.traces[c]) for c in range(len(self.rules.names))]
        while group.waiting[kind]:
            if (slot := group.waiting[kind].popleft()).state == OPEN:
                return slot
        slot = self._begin(number, key)
        group.slots.append(slot)
        for c in self.components:
            if c != kind:
                group.waiting[c].append(slot)
        return slot

    def add(self, number: int, kind: int, key: Key, ensemble: float) -> None:
        if kind != DEAD and kind not in self.components:
            self._begin(number, key, LOOSE)
            return
        slot = self._slot_for(number, kind, key)
        if kind == DEAD:
            slot.dead += (number,)
        else:
            slot.traces[kind] = number
        if not self.missing(slot):
            self.settle(slot)
            self.close_provisional(slot.first)
        elif slot.dead and self._is_full(slot):
            self.close_provisional(0)
            heapq.heappush(self._provisional, (slot.first, number, slot))

    def settle(self, slot: Slot) -> None:
        group = self._groups[slot.key]
        group.slots.remove(slot)  # nearly always the first
        if not group.slots:
            del self._groups[slot.key]
        elif group.waiting:
            for line in group.waiting:
                if line and line[0] is slot:
                    line.popleft()
        if self._is_full(slot):
            missing = self.missing(slot)
            for c, number in zip(missing, slot.dead, strict=False):
                slot.traces[c] = number
            slot.dead, slot.state = slot.dead[len(missing) :], COMPLETE
        elif not any(slot.traces):
            slot.state = LOOSE
        else:
            slot.state = SHORT
            if group.shared:
                slot.advice = "another station has the same keys: is a trace doubled, or does key= need more?"
                if self.rules.incomplete != "error":
                    notice(
                        f"an incomplete station shares its keys ({self.rules.name(slot.key)}) with others, whose "
                        "components were paired by their order and may be mismatched; check key=",
                        "paired by order",
                    )

    def close_provisional(self, before: float) -> None:
        """Accept the dead traces of the stations that began before this trace."""
        heap = self._provisional
        while heap and (heap[0][0] < before or heap[0][2].state != OPEN):
            slot = heapq.heappop(heap)[2]
            if slot.state == OPEN:
                self.settle(slot)


_NOT_ADJACENT = (
    "if each ensemble holds all of one component and then the next, give blocks=KEY; "
    "if the keys of one station differ, give key=; supolcat z= x= y= joins files of one component each"
)


class _Uncoded(Matcher):
    def add(self, number: int, kind: int, key: Key, ensemble: float) -> None:
        if kind == AUX:
            self._begin(number, key, LOOSE)
        elif kind in (UNCODED, DEAD):
            self._place(number, key, ensemble)
        else:
            raise DataError(
                f"trace {number} is coded as component {self.rules.names[kind]}, but the first traces had no codes; "
                "give comps= to go by the codes, or compkey=none to ignore them"
            )

    def _place(self, number: int, key: Key, ensemble: float) -> None:
        raise NotImplementedError


class ByOrder(_Uncoded):
    """Adjacent traces form a station."""

    _slot: Slot | None = None

    def _place(self, number: int, key: Key, ensemble: float) -> None:
        slot = self._slot
        if slot and slot.state == OPEN and slot.key != key:
            slot.state = SHORT
            slot.advice = f"no trace has a component code, and trace {number} has other keys; {_NOT_ADJACENT}"
        if not slot or slot.state != OPEN:
            slot = self._slot = self._begin(number, key)
        missing = self.missing(slot)
        slot.traces[missing[0]] = number
        if len(missing) == 1:
            slot.state = COMPLETE


class ByBlocks(_Uncoded):
    """Each ensemble holds all of one component, then all of the next."""

    def __init__(self, rules: Rules, components: tuple[int, ...]) -> None:
        super().__init__(rules, components)
        self._slots: list[Slot] = []
        self._ensemble = 0.0

    def _place(self, number: int, key: Key, ensemble: float) -> None:
        if self._slots and ensemble != self._ensemble:
            self.settle(self._slots[0])
        self._ensemble = ensemble
        self._slots.append(self._begin(number, key))

    def settle(self, slot: Slot) -> None:
        slots, self._slots = self._slots, []
        size, extra = divmod(len(slots), len(self.components))
        where = f"the ensemble {self.rules.blocks}={self._ensemble:.15g}"
        for i, single in enumerate(slots):
            if extra:
                single.state, single.traces[self.components[0]] = SHORT, single.first
                single.advice = f"{where} has {len(slots)} traces, which is not {len(self.components)} equal blocks"
                continue
            station = slots[i % size]
            if single.key != station.key:
                raise DataError(
                    f"in {where}, traces {station.first} ({self.rules.name(station.key)}) and {single.first} "
                    f"({self.rules.name(single.key)}) should be one station; check blocks= and key="
                )
            station.traces[self.components[i // size]] = single.first
        if not extra:
            absorbed = {single.first for single in slots[size:]}
            kept = [other for other in self.queue if other.first not in absorbed]
            self.queue.clear()
            self.queue.extend(kept)
            for station in slots[:size]:
                station.state = COMPLETE
