"""Hodograms: what is drawn, and a drawing of it in characters."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from supolar.frozen import Frozen
from supolar.native import Array

_HALF = 6  # rows on each side of the centre; a character is about twice as tall as wide


class Motion(Frozen):
    label: str
    data: Array  # (3, sample)
    times: Array
    span: slice
    components: tuple[int, ...]
    fit: Mapping[str, float]
    centred: bool  # whether the fit removed the window's mean

    def planes(self) -> list[tuple[int, int]]:
        """The component across and the component up, for each plane that the station has. xy is seen from above."""
        return [pair for pair in ((1, 0), (2, 0), (2, 1)) if set(pair) <= set(self.components)]

    def points(self) -> Array:
        return self.data[:, self.span].astype(np.float64)

    def centre(self) -> Array:
        return self.points().mean(axis=1) * self.centred

    def radius(self) -> float:
        return float(np.abs(self.points() - self.centre()[:, None]).max()) or 1.0

    def axis(self) -> Array:
        return np.array([self.fit[name] for name in ("ez", "ex", "ey")])

    def numbers(self) -> str:
        names = ("azimuth", "dip", "baz", "angle")
        angles = "  ".join(f"{name} {self.fit[name]:.1f} (+-{self.fit[name + '_error']:.1f})" for name in names)
        ellip = f"  ellip {self.fit['ellip']:.2f}" if "ellip" in self.fit else ""
        start, end = self.times[self.span][[0, -1]]
        return f"{start:.7g} to {end:.7g} s  lin {self.fit['lin']:.3f}  {angles}{ellip}"


def _panel(motion: Motion, across: int, up: int) -> list[str]:
    grid = np.full((2 * _HALF + 1, 4 * _HALF + 1), " ")
    grid[_HALF, :], grid[:, 2 * _HALF], grid[_HALF, 2 * _HALF] = "-", "|", "+"

    def draw(points: Array, marks: Array | str) -> None:
        grid[np.rint(_HALF * (1 - points[up])).astype(int), np.rint(2 * _HALF * (1 + points[across])).astype(int)] = (
            marks
        )

    draw(motion.axis()[:, None] * np.linspace(-1, 1, 50), ".")
    points = (motion.points() - motion.centre()[:, None]) / motion.radius()
    steps = np.linspace(0, points.shape[1] - 1, 8 * points.shape[1])
    path = np.array([np.interp(steps, np.arange(points.shape[1]), component) for component in points])
    draw(path, (np.arange(len(steps)) * 10 // len(steps)).astype(str))
    return [f"{'zxy'[up]} up, {'zxy'[across]} right".center(grid.shape[1]), *map("".join, grid)]


def hodogram(motion: Motion) -> str:
    """Digits run from 0 to 9 with time; dots are the fitted axis."""
    panels = [_panel(motion, *plane) for plane in motion.planes()]
    rows = ["  ".join(parts).rstrip() for parts in zip(*panels, strict=True)]
    legend = f"0 to 9 is time, dots the axis; centre to edge is {motion.radius():.3g}"
    return "\n".join([motion.label, motion.numbers(), *rows, legend, "", ""])
