"""Polarisation of three-component seismic data: the programs' methods on NumPy arrays and ObsPy Streams.

The names in __all__ are the public interface. The subpackages are internal.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from supolar.messages import DataError, SupolarError, UsageError

if TYPE_CHECKING:
    from supolar.api import (
        attributes,
        fast_and_slow,
        filter_direction,
        filter_shape,
        gain,
        hodogram,
        locate,
        orient,
        orientation_log,
        rotate,
        separate,
        splitting,
        unsplit,
        waves,
    )

__version__ = "0.1.0"
__all__ = [
    "DataError",
    "SupolarError",
    "UsageError",
    "attributes",
    "fast_and_slow",
    "filter_direction",
    "filter_shape",
    "gain",
    "hodogram",
    "locate",
    "orient",
    "orientation_log",
    "rotate",
    "separate",
    "splitting",
    "unsplit",
    "waves",
]


def __getattr__(name: str) -> Any:
    """Import the functions when first used, so that a program pays only for its own modules."""
    if name not in __all__:
        raise AttributeError(f"module 'supolar' has no attribute '{name}'")
    from supolar import api

    return getattr(api, name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
