"""Gain that is the same for all of a station's components."""

from __future__ import annotations

import numpy as np

from supolar import native
from supolar.messages import DataError
from supolar.methods.gather import COMPONENTS, Gather, divide, dot, peak_scale
from supolar.methods.windows import clip_length, odd_length, window_mean
from supolar.native import LARGEST, Array, Op
from supolar.record import Record


class Gain(Record):
    """The fields are supolgain's parameters of the same names, in the order in which they act."""

    cal: tuple[float, ...] = (1.0, 1.0, 1.0)
    flip: str | None = None
    tpow: float = 0.0
    epow: float = 0.0
    agc: bool = False
    wagc: float = 0.5
    pbal: bool = False
    maxbal: bool = False
    scale: float = 1.0

    def _in_time(self, gather: Gather) -> Array:
        t = gather.times()
        power = np.power(np.abs(t), self.tpow, out=np.zeros_like(t), where=(t != 0) | (self.tpow == 0))
        return power * np.exp(self.epow * t) if self.epow else power

    def _evened(self, energy: Array, gather: Gather) -> Array:
        """The gain that AGC and balancing give to vectors of these squared lengths."""
        gain = np.ones((len(energy), 1))
        if self.agc:
            peak = energy.max(axis=1, keepdims=True)
            share = window_mean(divide(energy, peak) * 1e30, odd_length(self.wagc, gather.interval()))
            gather.doubt_length("wagc", self.wagc)
            gain = divide(1e15, np.sqrt(peak * np.maximum(share, 1e-36)))
            energy = energy * gain * gain
        if self.pbal or self.maxbal:
            gain = divide(gain, np.sqrt((np.mean if self.pbal else np.max)(energy, axis=1, keepdims=True)))
        return gain

    @property
    def is_agc(self) -> bool:
        return self == Gain(agc=True, wagc=self.wagc)

    def _by_agc(self, gather: Gather) -> Array:
        """AGC alone, the usual call. Scaled to its peak, a station's energies fit single precision."""
        n = odd_length(self.wagc, gather.interval())
        gather.doubt_length("wagc", self.wagc)
        if native.kernel and (used := clip_length(n, gather.ns)) > 1:
            return native.run(Op.AGC, gather.data, native.like(gather.data, 3), used)
        data = gather.data * peak_scale(gather.data)
        data *= np.float32(2.0**50)
        share = window_mean(np.einsum("sct,sct->st", data, data), n)
        data /= np.sqrt(np.maximum(share, np.float32(1e-36), out=share), out=share)[:, None]
        return data

    def __call__(self, gather: Gather) -> Array:
        if self.is_agc:
            return self._by_agc(gather)
        signs = [-1 if name in (self.flip or "") else 1 for name in COMPONENTS]
        with np.errstate(over="ignore", invalid="ignore"):
            data = gather.data * np.multiply(self.cal, signs)[:, None]
            if self.tpow or self.epow:
                data *= self._in_time(gather)[:, None]
            if self.agc or self.pbal or self.maxbal:
                data *= self._evened(dot(data, data), gather)[:, None]
            data *= self.scale
        if not (data.max() <= LARGEST and data.min() >= -LARGEST):
            raise DataError(f"the gain makes samples larger than {LARGEST:g}; lower tpow=, epow= or scale=")
        return data.astype(np.float32)
