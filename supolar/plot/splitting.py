"""The figure by which a splitting measurement is judged."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from supolar.methods.splitting.two import Measurement, along
from supolar.native import Array
from supolar.plot.canvas import new_figure
from supolar.plot.hodogram import path


class Diagnosis(NamedTuple):
    label: str
    times: Array
    before: Array  # the fast and slow traces
    after: Array
    axes: Array  # rows: the fast and the slow direction in x, y
    delays: Array
    surface: Array  # (delay, azimuth from 0 up to 180); 1 at the edge of the 95 % region
    numbers: dict[str, float]

    @classmethod
    def of(cls, label: str, times: Array, measured: Measurement) -> Diagnosis:
        lagged, axes = measured.lagged, along(measured.numbers["fast"])
        early, late = lagged.pair(measured.numbers["delay"])
        before, after = axes @ lagged.pair(0)[0], np.array([axes[0] @ early, axes[1] @ late])
        return cls(label, times, before, after, axes, lagged.delays, measured.surface, measured.numbers)


def _surface(axes: Axes, d: Diagnosis) -> None:
    closed = np.column_stack([d.surface, d.surface[:, 0]]).T
    azimuths = np.linspace(0, 180, len(closed))
    shown = axes.contourf(d.delays, azimuths, np.log10(closed), 14, cmap="Blues_r")
    if closed.min() < 1 < closed.max():
        axes.contour(d.delays, azimuths, closed, [1], colors="gold", linewidths=2)
    if not d.numbers["null"]:
        axes.plot(d.numbers["delay"], d.numbers["fast"], "+", color="red", markersize=12)
    axes.set(xlabel="delay (s)", ylabel="fast (degrees)", yticks=range(0, 181, 30), title="l2; gold is the 95 % region")
    axes.figure.colorbar(shown, ax=axes, label="log10 of l2 over its 95 % level", format="%.1f")


def diagnoses(stations: Sequence[Diagnosis], title: str | None) -> Figure:
    """For each station, waveforms and hodograms before and after the splitting is undone, and the error surface."""
    figure = new_figure(13, 5.5 * len(stations) + 0.3 * bool(title), title)
    for part, d in zip(figure.subfigures(len(stations), squeeze=False)[:, 0], stations, strict=True):
        grid, n = part.add_gridspec(2, 3, width_ratios=[1.8, 1, 1.7]), d.numbers
        result = f"fast {n['fast']:.1f} ± {n['fast_error']:.1f}°, delay {n['delay']:.4g} ± {n['delay_error']:.2g} s"
        result = f"null: polarised at {n['fast']:.1f}°" if n["null"] else result
        part.suptitle(f"{d.label}\n{result}, quality {n['quality']:.2f}", parse_math=False, fontsize=11)
        radius = max(np.hypot(*d.before).max(), np.hypot(*d.after).max()) or 1.0
        sign = -1 if d.after[0] @ d.after[1] < 0 else 1
        for row, (name, traces) in enumerate((("as recorded", d.before), ("splitting undone", d.after))):
            waves, motion = part.add_subplot(grid[row, 0]), part.add_subplot(grid[row, 1])
            waves.plot(d.times, traces[0], "tab:blue", label="fast")
            waves.plot(d.times, sign * traces[1], "--", color="tab:red", label="slow" if sign > 0 else "-slow")
            waves.set(title=name, xlabel="time (s)", xmargin=0, ylim=(-1.05 * radius, 1.05 * radius))
            waves.locator_params("x", nbins=5)
            waves.legend(loc="upper right")
            x, y = d.axes.T @ traces
            path(motion, y, x, d.times, np.zeros(2), radius)
            motion.set(xlabel="y", ylabel="x")
        _surface(part.add_subplot(grid[:, 2]), d)
    return figure
