"""The polarisation of each cell of a short-time Fourier transform, whose spectra are (station, 3, frame, frequency)."""

from __future__ import annotations

import numpy as np

from supolar import native
from supolar.methods.gather import dot
from supolar.methods.polarisation.eigen import Ellipsoid, eigen
from supolar.methods.windows import products
from supolar.native import Array, Op


def _smooth(cells: Array) -> Array:
    """Weights 1, 2, 1 over neighbouring frames and frequencies."""
    along_time = cells + cells
    along_time[..., 1:, :] += cells[..., :-1, :]
    along_time[..., :-1, :] += cells[..., 1:, :]
    both = along_time + along_time
    both[..., 1:] += along_time[..., :-1]
    both[..., :-1] += along_time[..., 1:]
    return both


class Polarised:
    def __init__(self, spectra: Array) -> None:
        self.cells, self._rows = spectra.reshape(len(spectra), 3, -1), None
        if native.kernel:
            out = np.empty((len(spectra), 9, self.cells.shape[-1]), np.float32)
            self._rows = native.run(Op.CELLS, self.cells, out, spectra.shape[-1])
            self.ellipsoid = Ellipsoid.from_rows(out)
        else:
            parts = np.concatenate([spectra.real, spectra.imag], axis=1)
            self.ellipsoid = eigen(products(parts, _smooth).reshape(len(spectra), 9, -1))

    def part(self, weight: Array) -> Array:
        """(station, 3, cell): the motion along each cell's principal complex vector, weighted. It spoils `size`."""
        if self._rows is not None:
            self._rows[:, 0] = weight
            return native.run(Op.POLARISED, self.cells, np.empty_like(self.cells), extra=self._rows)
        axis, minor = self.ellipsoid.axis, np.asarray(self.ellipsoid.minor)
        vector = axis + 1j * minor
        return vector * (dot(self.cells, vector.conj()) * (weight / (1 + dot(minor, minor))))[:, None]
