"""The check of an orientation: one sensor's arrivals, and a map of all the sensors."""

from __future__ import annotations

import textwrap
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from supolar.native import Array
from supolar.plot.canvas import Canvas, new_figure

_LABELLED = 40  # the most sensors whose numbers, or flags, are written on the map


class Check(NamedTuple):
    row: int
    name: str
    predicted: Array  # degrees, for each arrival
    recorded: Array  # from the sensor's x towards its y
    measured: Array  # after its attitude is applied
    kept: Array


def _summary(table: Mapping[str, Array], check: Check) -> str:
    row = {name: values[check.row] for name, values in table.items()}
    found = [f"xaz {row['xaz']:.1f} \u00b1 {row['xaz_error']:.1f}\u00b0" if np.isfinite(row["xaz"]) else "not oriented"]
    if np.isfinite(row["tilt"]):
        found.append(f"tilt {row['tilt']:.1f}\u00b0 towards {row['tiltaz']:.0f}\u00b0")
    if np.isfinite(row["misfit"]):
        found.append(f"misfit {row['misfit']:.1f}\u00b0")
    found.append(f"{row['shots']} of {row['records']} shots")
    return "\n".join([f"sensor {check.row + 1}  {check.name}", ", ".join(found), *textwrap.wrap(row["flags"], 60)])


def _arrivals(axes: Any, below: Any, check: Check) -> None:
    used, miss = check.kept > 0, (check.measured - check.predicted + 180) % 360 - 180
    axes.plot([0, 360], [0, 360], color="0.6", linewidth=0.8)
    axes.plot(check.predicted, check.recorded, ".", color="0.65", markersize=4, label="as recorded, from x")
    for which, style, label in ((used, ".", "oriented"), (~used, "x", "oriented, but left out")):
        colour = "tab:blue" if style == "." else "tab:red"
        axes.plot(check.predicted[which], (check.predicted + miss)[which] % 360, style, color=colour, label=label)
        below.plot(check.predicted[which], miss[which], style, color=colour)
    limit = max(3.0, 1.5 * float(np.abs(miss[used]).max(initial=0)))
    ticks = range(0, 361, 90)
    axes.set(xlim=(-8, 368), ylim=(-8, 368), xticks=ticks, yticks=ticks, ylabel="measured azimuth (degrees)")
    axes.legend(fontsize=8)
    below.axhline(0, color="0.6", linewidth=0.8)
    below.set(ylim=(-limit, limit), xlabel="predicted azimuth of travel (degrees)", ylabel="difference")


def _map(axes: Any, table: Mapping[str, Array], places: Array, row: int) -> None:
    """A well, or sensors without places, are drawn down the page; arrows keep north up."""
    count, extent = len(places), np.ptp(places, axis=0)
    if extent[1:].max() > extent[0] or (count == 1 and places.any()):
        x, y, labels = places[:, 2], places[:, 1], ("east", "north")
        axes.set_aspect("equal", "datalim")
    elif extent[0]:
        x, y, labels = (
            np.hypot(*(places - places[places[:, 0].argmax()])[:, 1:].T),
            places[:, 0],
            ("distance from the top level", "elevation"),
        )
    else:
        x, y, labels = np.zeros(count), np.arange(count) + 1.0, ("", "sensor")
        axes.set(xticks=[], yticks=y[:: count // 20 + 1])
        axes.invert_yaxis()
    faulty = np.array([any(not word.startswith("unresolved") for word in text.split()) for text in table["flags"]])
    doubtful, known, angle = ~faulty & (table["flags"] != ""), np.isfinite(table["xaz"]), np.radians(table["xaz"])
    colours = np.where(faulty, "tab:red", np.where(doubtful, "tab:orange", "tab:blue"))
    size = {"units": "inches", "scale": float(np.clip(np.sqrt(count), 3, 12)), "width": 0.018}
    axes.quiver(x[known], y[known], np.sin(angle[known]), np.cos(angle[known]), color=colours[known], **size)
    for which, label in ((~faulty & ~doubtful, "no flag"), (doubtful, "something unresolved"), (faulty, "a fault")):
        if (which & known).any():
            axes.scatter(x[which & known], y[which & known], 12, colours[which & known], label=label)
    if not known.all():
        axes.scatter(x[~known], y[~known], 40, "tab:red", marker="x", label="not oriented")
    axes.scatter(x[row], y[row], 150, facecolors="none", edgecolors="black", label="drawn at the left")
    flat = np.ptp(y) < 0.2 * np.ptp(x)
    for k in range(count) if count <= _LABELLED else np.flatnonzero(faulty)[:_LABELLED].tolist():
        words = " ".join([str(k + 1), *(w for w in table["flags"][k].split() if not w.startswith("unresolved"))])
        place = (
            {"xytext": (0, -28), "rotation": 90 * (" " in words or count > 20), "ha": "center", "va": "top"}
            if flat
            else {"xytext": (26, 0), "va": "center"}
        )
        axes.annotate(words, (x[k], y[k]), textcoords="offset points", fontsize=7, color=colours[k], **place)
    axes.margins(0.12)
    axes.set(xlabel=labels[0], ylabel=labels[1])
    axes.set_title(f"{count} sensors: where x points, with north up", fontsize=10)
    axes.legend(fontsize=8, loc="upper left")


def sign_off(table: Mapping[str, Array], places: Array, check: Check, title: str | None) -> Canvas:
    figure = new_figure(12, 6.5, title)
    panels = figure.subplot_mosaic("am;bm", height_ratios=(3, 1), width_ratios=(1, 1.25))
    panels["b"].sharex(panels["a"])
    _arrivals(panels["a"], panels["b"], check)
    panels["a"].set_title(_summary(table, check), fontsize=10, parse_math=False)
    _map(panels["m"], table, places, check.row)
    return figure
