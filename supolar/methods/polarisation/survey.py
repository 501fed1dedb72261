"""What a stretch of long traces could not find alone, measured on all of them and lent to it."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from supolar.methods.gather import Kind
from supolar.methods.polarisation.estimators import (
    HILBERT,
    LIN,
    NOISE,
    Estimator,
    Polarisation,
    against_the_best,
    misfit,
)
from supolar.methods.resample import hilbert
from supolar.methods.stretches import Each, in_stretches


def _transformed(gather: Kind, how: Estimator, each: Each) -> Kind:
    motion = Polarisation(gather, how).motion
    found = np.empty(motion.shape, np.float32)

    def transform(component: int) -> None:
        found[:, component] = hilbert(motion[:, component])

    each(transform, range(3))
    return gather._replace(others={**gather.others, HILBERT: found})


def lent(gather: Kind, how: Estimator, names: Sequence[str], each: Each, margin: int) -> Kind:
    """The same gather with what these attributes need: the Hilbert transform, the noise, and the lin of ml."""
    estimators = {how}
    if how.is_transformed(names):
        gather, estimators = _transformed(gather, how.as_complex, each), {how, how.as_complex}
    if how.noise:
        gather = gather._replace(
            known={NOISE.format(one.method): Polarisation(gather, one).noise for one in estimators}
        )
    if how.is_relative(names):
        f, noisy = in_stretches(lambda stretch: misfit(Polarisation(stretch, how)), gather, each, margin)
        gather = gather._replace(others={**gather.others, LIN: against_the_best(f, noisy, how.gamma)})
    return gather
