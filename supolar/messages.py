"""What goes wrong, and what is worth saying although nothing did."""

from __future__ import annotations

import threading
import warnings
from collections import Counter
from collections.abc import Callable, Iterable


class SupolarError(ValueError):
    """A fault that one line explains."""

    status = 1


class DataError(SupolarError):
    """The data cannot be read or processed as asked."""


class UsageError(SupolarError):
    """The call is wrong, whatever the data."""

    status = 2


def nearest(word: str, names: Iterable[str], suffix: str = "") -> str:
    """The end of a message about an unknown name: the closest known one, if any is close."""
    import difflib

    close = difflib.get_close_matches(word.lower(), list(names), n=1, cutoff=0.5)
    return f"; did you mean {close[0]}{suffix}?" if close else ""


def _warn(text: str) -> None:
    warnings.warn(text, stacklevel=4)


_lock = threading.Lock()
_speaker: Callable[[str], None] | None = None
_said: set[str] = set()
_counts: Counter[str] = Counter()


def speak_through(speaker: Callable[[str], None]) -> None:
    """Send notices to `speaker`, each once. Until this is called they are Python warnings."""
    global _speaker
    _speaker = speaker


def notice(text: str, topic: str = "") -> None:
    """Say something, once for each topic (by default, once for each text)."""
    if _speaker is None:
        return _warn(text)
    with _lock:
        if (topic or text) not in _said:
            _said.add(topic or text)
            _speaker(text)


def tally(text: str, count: int = 1) -> None:
    """Count something, to be reported at the end. `text` has {} where the count goes."""
    if count and _speaker is None:
        _warn(text.format(count))
    elif count:
        with _lock:
            _counts[text] += count


def report_tallies() -> None:
    for text, count in sorted(_counts.items()):
        notice(text.format(count))
