"""The names of the faults that leave a sensor's axes upside down or left-handed."""

from __future__ import annotations

import numpy as np

from supolar.methods.orientation import attitudes
from supolar.native import Array


def wiring(attitude: Array, nominal: Array) -> dict[str, Array]:
    """The faults that would give these attitudes. `nominal` is the azimuth that each x was meant to have, or NaN.

    Swapped horizontals and a reversed one differ only by a turn, so they are told apart only if that is known.
    """
    left, up = np.linalg.det(np.nan_to_num(attitude)) < 0, attitude[:, :, 0]
    vertical = np.abs(np.nan_to_num(up)).argmax(axis=1)
    quarter = np.rint((attitudes.described(attitude)["xaz"] - nominal) / 90) % 4
    level, inverted = (vertical == 0) & (up[:, 0] > 0), (vertical == 0) & (up[:, 0] < 0)
    return {
        "reversed_z": inverted & left,
        "upside_down": inverted & ~left,
        "swapped_zx": left & (vertical == 1),
        "swapped_zy": left & (vertical == 2),
        "on_its_side": ~left & (vertical > 0),
        "swapped_or_reversed_xy": level & left & np.isnan(quarter),
        "swapped_xy": level & (quarter % 2 == 1) & left,
        "reversed_x": level & (quarter == 2),
        "reversed_y": level & np.where(left, quarter == 0, quarter == 2),
    }
