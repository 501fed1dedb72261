"""The commonest results, straight from the C kernel while each window is still in the processor's cache.

They are the same to the bit as those of attributes.py and filters/time.py, which define them.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from supolar import native
from supolar.methods.polarisation.estimators import Estimator, Polarisation
from supolar.methods.windows import clip_length, kernel_flags
from supolar.native import Array, Op

KEPT = ("kept z", "kept x", "kept y")  # the output of type=project with gamma=1
ROWS = {"eigamp": 0, "ez": 3, "ex": 4, "ey": 5}
ROWS |= {name: code for code, name in enumerate(("lin 0.5", "lin 1", "dip", "incidence", "azimuth", "baz", *KEPT), 9)}


def codes(how: Estimator, names: Sequence[str]) -> list[int | None] | None:
    """None, unless the kernel has them all for this estimator."""
    found = [ROWS.get(f"lin {how.gamma:g}" if name == "lin" else name) for name in names]
    plain = how.method in ("cov", "data") and how.win == "boxcar" and how.nsta == 1 and not (how.noise or how.forcelin)
    return found if native.kernel and plain and None not in found else None


def rows(p: Polarisation, names: Sequence[str]) -> Array | None:
    """(station, name, sample); or None, likewise."""
    if not ((wanted := codes(p.how, names)) and isinstance(p.n, int)):
        return None
    data = p.gather.data
    out, flags = native.like(data, len(wanted)), kernel_flags(data, p.method.demean, False)[0]
    return native.run(Op.ANALYSE, data, out, clip_length(p.n, p.gather.ns), flags, table=np.array(wanted, np.int32))
