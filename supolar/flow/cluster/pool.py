"""The Dask cluster: the user's, or one on this machine that listens on loopback only."""

from __future__ import annotations

import asyncio
import contextlib
import functools
import logging
import os
import signal
import time
import warnings
from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeVar

from supolar.messages import DataError, SupolarError, UsageError, notice

Result = TypeVar("Result")

_PATIENCE = 15  # seconds, for a scheduler that a job script has just started


def _attempt(function: Callable[..., Result], *arguments: Any) -> Result | Exception:
    """A fault that one line explains comes back as a value, so that no worker logs a traceback for it."""
    try:
        return function(*arguments)
    except (SupolarError, OSError) as error:
        return error


class Pool:
    """It connects when it is first given work."""

    def __init__(self, scheduler: str | None, workers: int) -> None:
        self.scheduler, self.size = scheduler, workers
        self._stack = contextlib.ExitStack()
        self._client: Any = None
        try:
            import distributed
        except ImportError:
            raise UsageError('Dask is not installed; install supolar with pip install ".[cluster]"') from None
        self._dask = distributed
        logging.disable(logging.CRITICAL)
        warnings.simplefilter("ignore")

    def __enter__(self) -> Pool:
        return self

    def __exit__(self, *fault: object) -> None:
        self._stack.close()

    def _local(self) -> Any:
        # Workers inherit a deaf ear for Ctrl-C, which the terminal sends to them too. This process stops them.
        handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
        try:
            return self._dask.LocalCluster(
                n_workers=self.size,
                threads_per_worker=1,
                host="127.0.0.1",
                dashboard_address="127.0.0.1:0",
                worker_dashboard_address=None,
                scheduler_kwargs={"dashboard": False},
                memory_limit=0,
                silence_logs=logging.CRITICAL,
            )
        finally:
            signal.signal(signal.SIGINT, handler)

    def _connect(self) -> Any:
        if not self.scheduler:
            return self._stack.enter_context(self._dask.Client(self._stack.enter_context(self._local())))
        where = {"scheduler_file" if self.scheduler.endswith(".json") else "address": self.scheduler}
        deadline = time.monotonic() + _PATIENCE
        while "scheduler_file" in where and not os.path.exists(self.scheduler):  # Dask would wait for ever
            if time.monotonic() > deadline:
                raise DataError(f"there is no scheduler file {self.scheduler}, after {_PATIENCE} s of waiting")
            time.sleep(0.2)
        try:
            client = self._stack.enter_context(self._dask.Client(timeout=_PATIENCE, **where))
        except (OSError, ValueError) as error:
            raise DataError(f"cannot reach scheduler={self.scheduler}: {error}") from None
        self.size = sum(client.nthreads().values())
        if not self.size:
            notice("the scheduler has no workers yet; waiting for some")
        return client

    def map(
        self, function: Callable[..., Result], calls: Mapping[int, tuple[Any, ...]]
    ) -> Iterator[tuple[int, Result]]:
        """Each call's key and result, as they finish. Dask runs a call again if its worker dies."""
        client = self._client = self._client or self._connect()
        futures = {
            client.submit(functools.partial(_attempt, function, *call), pure=False): k for k, call in calls.items()
        }
        for future in self._dask.as_completed(futures):
            try:
                result = future.result()
            except (Exception, asyncio.CancelledError) as error:
                raise DataError(
                    f"the cluster lost part {futures[future]}: {type(error).__name__}: {str(error)[:200]}"
                ) from None
            if isinstance(result, Exception):
                raise result
            yield futures[future], result
