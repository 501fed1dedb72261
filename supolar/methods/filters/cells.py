"""A short-time Fourier transform of a few stations, and the polarisation of its cells.

The traces are cut into blocks of a quarter of a frame, and held as (component, sample of a block, block), one station
after another with a frame of zeros between. The frames of every station then lie side by side, as vectors need.
Spectra are (component, real or imaginary, frequency, frame).
"""

from __future__ import annotations

import numpy as np

from supolar import native
from supolar.methods import fourier
from supolar.methods.gather import dot
from supolar.methods.polarisation.eigen import Ellipsoid, eigen
from supolar.methods.windows import products
from supolar.native import LANES, Array, Op

OVERLAP = 4  # frames that hold each sample


def _smooth(cells: Array) -> Array:
    """Weights 1, 2, 1 over neighbouring frames and frequencies."""
    along_time = cells + cells
    along_time[..., 1:] += cells[..., :-1]
    along_time[..., :-1] += cells[..., 1:]
    both = along_time + along_time
    both[..., 1:, :] += along_time[..., :-1, :]
    both[..., :-1, :] += along_time[..., 1:, :]
    return both


class ShortTime:
    """`ellipsoid` and weights are (1, cell), frequency after frequency."""

    def __init__(self, data: Array, hop: int) -> None:
        self._count, _, self._ns = data.shape
        self._hop, self.nfft, self._each = hop, fourier.fast_length(hop * OVERLAP), -(-self._ns // hop) + OVERLAP
        self.frames = -(-self._count * self._each // LANES) * LANES
        self._taper = np.sin(np.pi * np.arange(hop * OVERLAP) / (hop * OVERLAP), dtype=np.float32) ** 2
        self._circle = fourier.circle(self.nfft) if fourier.in_kernel(self.nfft) else None
        padded = np.zeros((self._count, 3, self._each * hop), np.float32)
        padded[..., OVERLAP * hop : OVERLAP * hop + self._ns] = data
        blocks = self._no_blocks()
        self._stations(blocks)[:] = padded.reshape(self._count, 3, -1, hop)
        self._spectra = self._forwards(blocks, self._taper / self.nfft)
        self._cells = self._spectra.reshape(1, 6, -1)
        if native.kernel:
            self._rows = native.run(Op.CELLS, self._cells, np.empty((1, 9, self._cells.shape[-1]), "f4"), self.frames)
            self.ellipsoid = Ellipsoid.from_rows(self._rows)
        else:
            parts = self._spectra.swapaxes(0, 1).reshape(1, 6, -1, self.frames)
            self.ellipsoid = eigen(products(parts, _smooth).reshape(1, 9, -1))

    def _no_blocks(self) -> Array:
        return np.zeros((3, self._hop, self.frames + OVERLAP - 1), np.float32)

    def _stations(self, blocks: Array) -> Array:
        """A view: (station, component, block, sample)."""
        return blocks[..., : self._count * self._each].reshape(3, self._hop, self._count, -1).transpose(2, 0, 3, 1)

    def _forwards(self, blocks: Array, taper: Array) -> Array:
        if self._circle is not None:
            out = np.empty((3, 2, self.nfft // 2 + 1, self.frames), np.float32)
            return native.run(Op.FRAMES, blocks, out, self.nfft, self._hop, taper, self._circle)
        framed = np.concatenate([blocks[..., k : k + self.frames] for k in range(OVERLAP)], axis=1) * taper[:, None]
        spectra = np.fft.rfft(framed, self.nfft, axis=1, norm="forward") * self.nfft
        return np.stack([spectra.real, spectra.imag], axis=1)

    def _backwards(self, taper: Array) -> Array:
        blocks, spectra = self._no_blocks(), self._spectra
        if self._circle is not None:
            return native.run(Op.UNFRAMES, spectra, blocks, self.nfft, self._hop, taper, self._circle)
        pieces = np.fft.irfft(spectra[:, 0] + 1j * spectra[:, 1], self.nfft, axis=1)[:, : len(taper)]
        for k, piece in enumerate(np.split(pieces * (self.nfft * taper[:, None]), OVERLAP, axis=1)):
            blocks[..., k : k + self.frames] += piece
        return blocks

    def traces(self, weight: Array, polarised: bool) -> Array:
        """The weighted cells: whole, or only their motion along the principal complex vector. Call it once."""
        if not polarised:
            self._cells *= weight
        elif native.kernel:
            self._rows[:, 0] = weight
            native.run(Op.POLARISED, self._rows, self._cells)
        else:
            minor = np.asarray(self.ellipsoid.minor)
            vector, cells = self.ellipsoid.axis + 1j * minor, self._cells[:, ::2] + 1j * self._cells[:, 1::2]
            cells = vector * (dot(cells, vector.conj()) * (weight / (1 + dot(minor, minor))))[:, None]
            self._cells[:, ::2], self._cells[:, 1::2] = cells.real, cells.imag
        blocks = self._backwards(self._taper / (3 * OVERLAP / 8))  # what the squared tapers add up to
        return self._stations(blocks)[:, :, OVERLAP:].reshape(self._count, 3, -1)[..., : self._ns]
