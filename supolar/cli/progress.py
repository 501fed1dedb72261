"""A progress bar for long runs, when stderr is a terminal."""

from __future__ import annotations

import os
import sys
import time
from typing import Any

_PATIENCE = 2.0  # seconds before a bar is worth its import


class Progress:
    def __init__(self, total: int | None, show: bool | None = None, done: int = 0, patience: float = 0.0) -> None:
        self._total, self._done = total, done
        shown = os.isatty(2) if show is None else show
        self._due = time.monotonic() + patience if shown else float("inf")
        self._bar: Any = None
        self.advance(0)

    @classmethod
    def of_file(cls, file: str | int) -> Progress:
        return cls(os.path.getsize(file) if os.path.isfile(file) else None, patience=_PATIENCE)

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
