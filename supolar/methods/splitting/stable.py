"""The most stable splitting among many windows (after Teanby, Kendall & van der Baan 2004)."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from supolar.methods.splitting.search import apart
from supolar.methods.splitting.two import Measurement

_ALIKE = 10  # degrees; and as a percentage of the longest delay tried


def windows(span: slice, ns: int, count: int, reach: int) -> list[slice]:
    """`count` starts by `count` ends, each up to `reach` samples either side of the window's own."""
    shifts = np.rint(np.linspace(-reach, reach, count)).astype(int).tolist()
    ends = {(max(span.start + a, 0), min(span.stop + b, ns)) for a in shifts for b in shifts}
    return [slice(start, stop) for start, stop in sorted(ends) if stop - start >= 3]


def choose(measure: Callable[[slice], Measurement], spans: list[slice]) -> tuple[Measurement, slice]:
    """Of the largest cluster of like results, the one with the least errors. `stability` is that cluster's share."""
    found = [measure(span) for span in spans]
    column = {name: np.array([each.numbers[name] for each in found], float) for name in found[0].numbers}
    fast, delay, null, longest = column["fast"], column["delay"], column["null"] > 0, found[0].lagged.delays[-1]
    distance = np.hypot(apart(fast[:, None], fast), 100 * (delay[:, None] - delay) / longest) / _ALIKE
    alike = np.where(null[:, None] | null, null[:, None] & null, (distance <= 1) & (column["noisy"] == 0))
    centre = int(np.argmax(np.where(alike, 2 - np.minimum(distance, 1) ** 2, 0).sum(axis=1)))  # the tighter, of equals
    worth = np.where(null, -column["snr"], np.hypot(column["fast_error"], 100 * column["delay_error"] / longest))
    best = int(np.argmin(np.where(alike[centre] | (not alike.any()), worth, np.inf)))
    return found[best]._replace(numbers=found[best].numbers | {"stability": float(alike[centre].mean())}), spans[best]
