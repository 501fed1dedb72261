"""Polarisation of three-component seismic data: the programs' operations on arrays, ObsPy Streams and files.

The names in __all__ are the public interface. The subpackages are internal.
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

from supolar.messages import DataError, SupolarError, UsageError

if TYPE_CHECKING:
    from supolar.library.dataset import Dataset
    from supolar.library.signatures import (
        attributes,
        fast_and_slow,
        filter_direction,
        filter_shape,
        gain,
        hodogram,
        hodogram_page,
        locate,
        orient,
        orientation_log,
        plot_hodogram,
        plot_section,
        plot_sensors,
        plot_splitting,
        prepare,
        read,
        rotate,
        sensor_frames,
        separate,
        spectra,
        splitting,
        stack,
        synthetic,
        unsplit,
        waves,
        write,
    )

__version__ = "0.1.0"
__all__ = [
    "DataError",
    "Dataset",
    "SupolarError",
    "UsageError",
    "attributes",
    "fast_and_slow",
    "filter_direction",
    "filter_shape",
    "gain",
    "hodogram",
    "hodogram_page",
    "locate",
    "orient",
    "orientation_log",
    "plot_hodogram",
    "plot_section",
    "plot_sensors",
    "plot_splitting",
    "prepare",
    "read",
    "rotate",
    "sensor_frames",
    "separate",
    "spectra",
    "splitting",
    "stack",
    "synthetic",
    "unsplit",
    "waves",
    "write",
]
_HOMES = dict.fromkeys(("Dataset", "read", "synthetic", "write"), "files") | {
    "hodogram_page": "figures",
    "prepare": "conditioning",
    "spectra": "spectral",
}
_HOMES |= {name: "figures" for name in __all__ if name.startswith("plot_")}
_HOMES |= dict.fromkeys(("plot_sensors", "sensor_frames"), "orientation")


def __getattr__(name: str) -> Any:
    """Import the functions when first used, so that a program pays only for its own modules."""
    if name not in __all__:
        raise AttributeError(f"module 'supolar' has no attribute '{name}'")
    return getattr(importlib.import_module(f"supolar.library.{_HOMES.get(name, 'functions')}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
