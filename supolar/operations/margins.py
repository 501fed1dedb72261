"""How many samples on each side of a sample a result depends on, so that a long record can be cut without a seam."""

from __future__ import annotations

import math
from collections.abc import Sequence

from supolar.methods.spectral import periods

FAR = 1 << 14  # for what has no end: a Hilbert transform, a filter, or a search
_SEARCHING = ("cfreq", "effective")


def sliding(dt: float, *lengths: float | str | None, samples: int | None = None) -> int:
    """For windows of these lengths in s, and one of so many samples, that act one after another."""
    size = math.ceil(2 * (sum(each / dt for each in lengths if isinstance(each, float)) + (samples or 0)))
    return size + (periods.MARGIN if periods.AUTO in lengths else 16 * bool(size))


def of_frames(dt: float, frame: float | str) -> tuple[int, int]:
    """And the multiple of samples at which a stretch must begin, for its frames to lie where the record's do."""
    return sliding(dt, frame), periods.GRID if isinstance(frame, str) else max(round(frame / dt / 4), 1)


def beyond(names: Sequence[str], transformed: bool) -> int:
    """What these attributes need beyond their windows. They are `transformed` if a Hilbert transform is made."""
    return FAR * (transformed or any(name in _SEARCHING for name in names))
