"""A progress bar for long runs, when stderr is a terminal."""

from __future__ import annotations

import os
import sys
import time
from typing import Any

from supolar.messages import Meter


class Progress(Meter):
    def __init__(self, total: int | None, show: bool | None = None, done: int = 0, patience: float = 0.0) -> None:
        self._total, self._done = total, done
        shown = os.isatty(2) if show is None else show
        self._due = time.monotonic() + patience if shown else float("inf")
        self._bar: Any = None
        self.advance(0)

    def advance(self, size: int) -> None:
        self._done += size
        if self._bar is not None:
            self._bar.update(size)
        elif time.monotonic() >= self._due:
            from tqdm import tqdm

            tqdm.monitor_interval = 0
            name = os.path.basename(sys.argv[0])
            self._bar = tqdm(desc=name, total=self._total, initial=self._done, unit="B", unit_scale=True, leave=False)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
