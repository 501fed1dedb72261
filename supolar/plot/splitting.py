"""The figure by which a splitting measurement is judged."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure

from supolar.methods.splitting.alford import rotate
from supolar.methods.splitting.search import along
from supolar.methods.splitting.two import Measurement
from supolar.native import Array
from supolar.plot.canvas import new_figure
from supolar.plot.hodogram import path


def _surface(axes: Axes, measured: Measurement) -> None:
    closed, delays = np.column_stack([measured.surface, measured.surface[:, 0]]).T, measured.lagged.delays
    azimuths = np.linspace(0, 180, len(closed))
    shown = axes.contourf(delays, azimuths, np.log10(closed), 14, cmap="Blues_r")
    if closed.min() < 1 < closed.max():
        axes.contour(delays, azimuths, closed, [1], colors="gold", linewidths=2)
    axes.plot(
        measured.numbers["best_delay"], measured.numbers["best_fast"], "+", color="red", markersize=12, clip_on=False
    )
    axes.set(xlabel="delay (s)", ylabel="fast (degrees)", yticks=range(0, 181, 30))
    axes.set_title("l2: + is the best fit, gold its 95 % region")
    axes.figure.colorbar(shown, ax=axes, label="log10 of l2 over its 95 % level", format="%.1f")


def _waves(axes: Axes, title: str, times: Array, traces: dict[str, Array], radius: float) -> None:
    for (name, trace), colour, dash in zip(
        traces.items(), ("tab:blue", "tab:red", "0.2", "0.6"), ("-", "--", ":", ":"), strict=False
    ):
        axes.plot(times, trace, dash, color=colour, label=name)
    axes.set(title=title, xlabel="time (s)", xmargin=0, ylim=(-1.05 * radius, 1.05 * radius))
    axes.locator_params("x", nbins=5)
    axes.legend(loc="upper right", fontsize=8)


def _of_two(part: SubFigure, times: Array, measured: Measurement) -> None:
    """Waveforms and hodograms before and after the best fit is undone, and the error surface."""
    grid, axes = part.add_gridspec(2, 3, width_ratios=[1.8, 1, 1.7]), along(measured.numbers["best_fast"])
    early, late = measured.lagged.pair(measured.numbers["best_delay"])
    before, after = axes @ measured.lagged.pair(0)[0], np.array([axes[0] @ early, axes[1] @ late])
    radius, sign = max(np.hypot(*before).max(), np.hypot(*after).max()) or 1.0, -1 if after[0] @ after[1] < 0 else 1
    for row, (name, traces) in enumerate((("as recorded", before), ("best fit undone", after))):
        named = {"fast": traces[0], "slow" if sign > 0 else "-slow": sign * traces[1]}
        _waves(part.add_subplot(grid[row, 0]), name, times, named, radius)
        x, y = axes.T @ traces
        path(motion := part.add_subplot(grid[row, 1]), y, x, times, np.zeros(2), radius)
        motion.set(xlabel="y", ylabel="x")
    _surface(part.add_subplot(grid[:, 2]), measured)


def _of_four(part: SubFigure, times: Array, measured: Measurement) -> None:
    """The four traces before and after Alford's rotation, and how well each direction and each delay fits."""
    (recorded, rotated, by_angle), (aligned, by_delay, spare) = part.subplots(2, 3)
    four, fast, delay = measured.lagged.pair(0)[0], measured.numbers["best_fast"], measured.numbers["best_delay"]
    turned = rotate(four, fast)
    radius = float(max(np.abs(four).max(), np.abs(turned).max())) or 1.0
    names = ("x source on x", "y source on y", "x source on y", "y source on x")
    _waves(recorded, "as recorded", times, dict(zip(names, four[[0, 3, 1, 2]], strict=True)), radius)
    names = ("fast", "slow", "fast on slow", "slow on fast")
    _waves(
        rotated,
        "rotated: the dotted pair should vanish",
        times,
        dict(zip(names, turned[[0, 3, 1, 2]], strict=True)),
        radius,
    )
    early, late = (rotate(window, fast) for window in measured.lagged.pair(delay))
    _waves(aligned, "delay undone", times, {"fast": early[0], "slow": late[3]}, radius)
    angles = range(181)
    crossed = [100 * (rotate(four, angle)[1:3] ** 2).sum() / ((four * four).sum() or 1) for angle in angles]
    by_angle.plot(angles, crossed, "k")
    by_angle.axvline(fast, color="red")
    by_angle.set(
        xlabel="rotation (degrees)", ylabel="% of the energy", xticks=range(0, 181, 30), xmargin=0, ylim=(0, None)
    )
    by_angle.set_title("what a rotation leaves on the dotted pair")
    misfit, delays = measured.surface, measured.lagged.delays
    lags = np.concatenate([-delays[:0:-1], delays]) * (1 if misfit.argmin() >= len(delays) - 1 else -1)
    by_delay.semilogy(lags, misfit, "k")
    by_delay.axhline(1, color="gold", linewidth=2)
    by_delay.axvline(delay, color="red")
    by_delay.set(
        xlabel="delay (s)", ylabel="misfit over its 95 % level", xmargin=0, title="fast against slow: below gold fits"
    )
    spare.set_axis_off()


def _verdict(n: dict[str, float]) -> str:
    best = f"best fit {n['best_fast']:.1f}°, {n['best_delay']:.4g} s"
    if n["null"]:
        return f"null: no splitting is seen ({best})" + f"; polarised at {n['fast']:.1f}°" * ("source" in n)
    if n["noisy"]:
        return f"too noisy to measure ({best})"
    return f"fast {n['fast']:.1f} ± {n['fast_error']:.1f}°, delay {n['delay']:.4g} ± {n['delay_error']:.2g} s"


def diagnoses(stations: Sequence[tuple[str, Array, Measurement]], title: str | None) -> Figure:
    """Each station comes as its label, its window's times and its measurement."""
    figure = new_figure(13, 5.5 * len(stations) + 0.3 * bool(title), title)
    for part, (label, times, measured) in zip(
        figure.subfigures(len(stations), squeeze=False)[:, 0], stations, strict=True
    ):
        n = measured.numbers
        stable = f", stability {n['stability']:.2f}" if "stability" in n else ""
        part.suptitle(
            f"{label}\n{_verdict(n)}, quality {n['quality']:.2f}, snr {n['snr']:.1f}{stable}",
            parse_math=False,
            fontsize=11,
        )
        (_of_two if "source" in n else _of_four)(part, times, measured)
    return figure
