"""Keep or remove waves by their type."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from supolar.frozen import Frozen
from supolar.methods.filters.time import Weighting
from supolar.methods.gather import Gather
from supolar.methods.polarisation import wavetypes
from supolar.methods.polarisation.estimators import Estimator, Polarisation
from supolar.methods.spectral import ladder
from supolar.methods.spectral.transform import Frequencies
from supolar.native import Array

if TYPE_CHECKING:
    from supolar.methods.spectral.voices import Voice


class WaveFilter(Frozen):
    wave: tuple[str, ...]
    reject: bool
    how: Estimator
    weighting: Weighting
    frequencies: Frequencies | None = None  # of the S-transform, if it takes the place of windows

    def _weight(self, p: Polarisation) -> Array:
        """1 for the types that are chosen, with a slope of half a window at each end."""
        chosen = np.isin(wavetypes.named(p), [code for name in self.wave for code in wavetypes.CODES[name]])
        return self.weighting.smooth(p, chosen.astype(np.float32), p.n // 2 | 1)[:, None]

    def _in_windows(self, gather: Gather, how: Estimator) -> list[Array]:
        return [self._weight(Polarisation(gather, how)) * gather.data]

    def _of_a_band(self, voice: Voice, f: float, band: Array) -> Array:
        return self._weight(voice) * band[:, :3]

    def __call__(self, gather: Gather) -> Array:
        if self.frequencies:
            from supolar.methods.spectral import selection

            part = selection.select(gather, self.frequencies, self.how, self._of_a_band, beyond=False)
        else:
            (part,) = ladder.following(gather, self.how, self._in_windows, blend=True)
        return gather.data - part if self.reject else part
