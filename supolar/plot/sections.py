"""Sections: panels side by side, stations across and time down."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from supolar.native import Array
from supolar.plot.canvas import COLOURS, new_figure

_FINEST = 4096  # samples down a panel, beyond which no figure tells them apart


class Frame(NamedTuple):
    """What the panels of a figure share."""

    times: Array
    labels: Array  # a value for each station, shown along the top
    key: str  # what those values are
    title: str | None
    joins: Sequence[int] = ()  # the stations before which a line is drawn
    names: Sequence[str] = ()  # shown in place of the labels
    zero: str = ""  # the date at which the times are 0

    @property
    def time_label(self) -> str:
        return f"time (s) after {self.zero}" if self.zero else "time (s)"


class Colours(NamedTuple):
    """A panel drawn in colour."""

    name: str
    values: Array  # (station, sample)
    limits: tuple[float, float] | None  # None: from the values
    unit: str = ""
    cyclic: bool = False
    opacity: Array | None = None


def _panels(frame: Frame, names: Sequence[str], width: float = 4.2) -> tuple[Figure, list[Axes]]:
    count, single = len(frame.labels), len(frame.labels) == 1
    if single:
        figure = new_figure(10, 1 + 1.7 * len(names), frame.title)
        panels = list(figure.subplots(len(names), squeeze=False, sharex=True)[:, 0])
        for axes, name in zip(panels, names, strict=True):
            axes.set(ylabel=name, xmargin=0)
        panels[-1].set_xlabel(frame.time_label)
        panels[0].set_title("".join(frame.names), parse_math=False)
        return figure, panels
    columns = min(len(names), 4)
    rows = -(-len(names) // columns)
    figure = new_figure(max(1 + width * columns, 7), 6 * rows, frame.title)
    panels = [figure.add_subplot(rows, columns, k + 1) for k in range(len(names))]
    for k, (axes, name) in enumerate(zip(panels, names, strict=True)):
        axes.set(title=name, xlabel=frame.key, xlim=(-1, count), ylim=frame.times[[-1, 0]])
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
        axes.xaxis.set_major_formatter(
            FuncFormatter(lambda i, _: f"{frame.labels[int(i)]:.10g}" if 0 <= i < count else "")
        )
        if frame.names:
            step = -(-count // 24)
            axes.set_xticks(range(0, count, step), frame.names[::step], rotation=90, fontsize=8, parse_math=False)
        for place in frame.joins:
            axes.axvline(place - 0.5, color="tab:orange", linewidth=1.2, zorder=5)
        axes.set_ylabel("" if k % columns else frame.time_label)
        axes.tick_params(labelleft=not k % columns)
    return figure, panels


def _wiggles(axes: Axes, times: Array, traces: Array, fill: bool = True) -> None:
    """An amplitude of 1 reaches the next trace."""
    places, traces = np.arange(len(traces))[:, None], np.clip(traces, -1.5, 1.5)
    if len(times) > _FINEST:  # the renderer needs memory for every swing, so draw the envelope of what it cannot show
        starts = np.arange(0, len(times), -(-4 * len(times) // _FINEST))
        lo, hi = (each.reduceat(traces, starts, axis=1) for each in (np.minimum, np.maximum))
        lo = np.minimum(lo, 0) if fill else lo
        t = np.broadcast_to(np.append(times[starts], times[starts][::-1]), (len(traces), 2 * len(starts)))
        outline = np.stack([places + np.hstack([lo, hi[:, ::-1]]), t], axis=-1)
        style: dict[str, Any] = {"facecolors": "k" if fill else "none", "edgecolors": "k", "linewidths": 0.3}
        axes.add_collection(PolyCollection(list(outline), **style))
        return
    t = np.broadcast_to(times, traces.shape)
    width = min(0.6, 40 / len(traces))
    axes.add_collection(LineCollection(list(np.stack([places + traces, t], axis=-1)), colors="k", linewidths=width))
    if fill:
        lobes = np.stack(
            [places + np.pad(np.maximum(traces, 0), ((0, 0), (1, 1))), np.pad(t, ((0, 0), (1, 1)), "edge")]
        )
        axes.add_collection(PolyCollection(list(np.moveaxis(lobes, 0, -1)), facecolors="k", linewidths=0))


def _scale(panel: Colours) -> ScalarMappable:
    top = float(np.percentile(np.abs(panel.values), 99.5)) or float(np.abs(panel.values).max()) or 1.0
    lo, hi = panel.limits or (-top if panel.values.min() < 0 else 0, top)
    return ScalarMappable(Normalize(lo, hi), "hsv" if panel.cyclic else "RdBu_r" if lo < 0 else "viridis")


def _paint(axes: Axes, frame: Frame, panel: Colours) -> ScalarMappable:
    scale, opacity = _scale(panel), 1 if panel.opacity is None else panel.opacity
    if len(frame.labels) == 1:
        colours = scale.to_rgba(panel.values[0])
        colours[:, 3] = np.maximum(np.ravel(opacity), 0.03)
        axes.scatter(frame.times, panel.values[0], 6, colours, linewidths=0)
        axes.update_datalim([(frame.times[0], limit) for limit in panel.limits or ()])
        return scale
    # Colours, not values, are resampled to the screen: the mean of 1 and 179 degrees is not 90.
    some = np.s_[:, :: -(-len(frame.times) // _FINEST) | 1]  # an odd step, as an envelope's samples alternate
    colours = scale.to_rgba(panel.values[some].T.astype(np.float32), bytes=True)
    colours[..., 3] = 255 * np.broadcast_to(opacity, panel.values.shape)[some].T
    half = (frame.times[1] - frame.times[0]) / 2
    extent = (-0.5, len(frame.labels) - 0.5, frame.times[-1] + half, frame.times[0] - half)
    colours = colours.repeat(max(300 // len(frame.labels), 1), axis=1)  # so that smoothing does not blend stations
    axes.imshow(colours, extent=extent, aspect="auto", interpolation="nearest" if len(frame.times) < 500 else "hanning")
    axes.set_xlim(extent[:2])
    return scale


def _bar(figure: Figure, scale: ScalarMappable, axes: Axes | list[Axes], label: str, angles: bool = False) -> None:
    ticks = np.linspace(*scale.get_clim(), num=5) if angles else None
    figure.colorbar(scale, ax=axes, label=label, ticks=ticks, aspect=30)


def wiggle(frame: Frame, names: Sequence[str], data: Array, clip: float) -> Figure:
    """`data` is (station, panel, sample), and all of it is drawn at one scale."""
    figure, panels = _panels(frame, names)
    for k, axes in enumerate(panels):
        if len(data) == 1:
            axes.plot(frame.times, data[0, k], color=COLOURS["zxy".find(names[k]) % 3], linewidth=0.8)
            axes.set_ylim(-1.05 * clip, 1.05 * clip)
        else:
            _wiggles(axes, frame.times, data[:, k] / clip)
    if len(data) > 1:
        figure.supxlabel(f"one trace spacing is an amplitude of {clip:.3g}", fontsize=8)
    return figure


def image(frame: Frame, names: Sequence[str], data: Array, clip: float) -> Figure:
    figure, panels = _panels(frame, names)
    scales = [_paint(axes, frame, Colours("", data[:, k], (-clip, clip))) for k, axes in enumerate(panels)]
    _bar(figure, scales[0], panels, "amplitude")
    return figure


def attributes(frame: Frame, sections: Sequence[Colours]) -> Figure:
    figure, panels = _panels(frame, [section.name for section in sections], 4.6)
    for axes, section in zip(panels, sections, strict=True):
        label = f"{section.name} ({section.unit})" if section.unit else section.name
        _bar(figure, _paint(axes, frame, section), axes, label, section.cyclic)
    return figure


def phase(frame: Frame, name: str, trace: Array, clip: float) -> Figure:
    """Li & Crampin's display of a complex component: its amplitude over its phase, taken modulo 180."""
    figure, (axes,) = _panels(frame, [name], 9)
    size = np.abs(trace) / clip
    colours = Colours(name, np.degrees(np.angle(trace)) % 180, (0, 180), cyclic=True, opacity=np.minimum(8 * size, 1))
    _bar(figure, _paint(axes, frame, colours), axes, "phase modulo 180 (degrees)", angles=True)
    if len(trace) == 1:
        twin = axes.twinx()
        twin.plot(frame.times, np.abs(trace[0]), "k", linewidth=0.8)
        twin.set_ylabel("amplitude")
    else:
        _wiggles(axes, frame.times, 0.9 * size, fill=False)
    return figure


def vectors(frame: Frame, plane: str, angle: Array, weight: Array) -> Figure:
    """Capizzi's display: a dash along each axis, as long as its weight."""
    figure, (axes,) = _panels(frame, [f"axes in the {plane} plane"], 9)
    some = np.s_[:: -(-len(angle) // 60), :: -(-len(frame.times) // 100)]
    x, t = np.meshgrid(np.arange(len(angle)), frame.times, indexing="ij")
    places = (t[some], weight[some]) if len(angle) == 1 else (x[some], t[some])
    u, v = (weight[some] * part(np.radians(angle[some])) for part in (np.cos, np.sin))
    dash: dict[str, Any] = {
        "pivot": "middle",
        "headlength": 0,
        "headaxislength": 0,
        "headwidth": 1,
        "minlength": 0,
        "width": 0.002,
    }
    dashes = axes.quiver(*places, u, v, angle[some], cmap="hsv", clim=(0, 180), scale=5, scale_units="inches", **dash)
    _bar(figure, dashes, axes, "angle (degrees)", angles=True)
    return figure


def offline(energy: Array, reach: float, title: str | None) -> Figure:
    """The earth across the line, at equal scale, cropped to what holds energy."""
    from scipy.ndimage import gaussian_filter

    amplitude = np.sqrt(gaussian_filter(energy, 1.5))
    amplitude /= amplitude.max() or 1
    figure = new_figure(8, 6.5, title)
    axes = figure.subplots()
    shown = axes.imshow(amplitude, extent=(-reach, reach, reach, 0), cmap="magma_r", vmin=0, vmax=1)
    rows, columns = np.nonzero(amplitude >= 0.2 * amplitude.max())
    depth = min(1.25 * (rows.max() + 1) / len(energy), 1) * reach
    side = min(max(1.25 * np.abs((columns + 0.5) / len(energy) - 1).max() * reach, 0.6 * depth), reach)
    axes.plot(0, 0, "kv", markersize=10, clip_on=False)
    axes.set(xlim=(-side, side), ylim=(depth, 0), xlabel="y, from the line (m)", ylabel="depth (m)")
    axes.grid(alpha=0.3)
    figure.colorbar(shown, label="relative amplitude", shrink=0.8)
    return figure
