"""Each station's angles from its first arrival."""

from __future__ import annotations

from collections.abc import Sequence

from supolar.messages import instance, tally
from supolar.methods.orientation import rotation
from supolar.methods.quality import noise
from supolar.native import Array
from supolar.operations.contract import Margin, WholeRecord, Window
from supolar.operations.orientation.turning import RotationSettings
from supolar.operations.shared import dead_channels
from supolar.operations.shared.windows import Windows
from supolar.stations.gather import HeadedGather


class FirstArrivals:
    """Finds each station's angles from the motion in its window."""

    def __init__(self, settings: RotationSettings) -> None:
        self._settings = settings
        self.windows = Windows(settings)

    def need(self) -> Window | WholeRecord:
        return (
            self.windows.need(Margin(samples=noise.REACH))
            if self._settings.format == "table"
            else self.windows.whole_record()
        )

    def __call__(self, gather: HeadedGather) -> dict[str, Array]:
        """The columns angle, tilt, quality and polarity, those of any picks, and snr."""
        spans, picks = self.windows.spans(gather)
        found = rotation.orient(gather.data, spans, self._settings.arrival == "down") | picks
        tally("{} stations have no horizontal direction in the window", int((found["quality"] == 0).sum()))
        unsure = (found["polarity"] < 0.3) & (found["quality"] > 0)
        tally("{} stations may be 180 degrees out: their polarity in the table is low", int(unsure.sum()))
        return self.judged(gather, spans, found)

    def judged(self, gather: HeadedGather, spans: Sequence[slice], found: dict[str, Array]) -> dict[str, Array]:
        """The columns with snr, and with a quality and a polarity of 0 where a channel is dead."""
        snr = noise.snr(gather.data, spans, noise.before(spans), demean=True)
        live = ~dead_channels.stations(gather, spans)
        tally(
            "{} stations' windows are less than twice as strong as the noise before them",
            int(((snr > 0) & (snr < 2)).sum()),
        )
        if gather.has_headers and "z" in gather.components:
            signs = rotation.first_motions(gather["z"], spans)
            for number in gather.numbers[rotation.odd_ones(signs, gather.headers.key("fldr"))]:
                instance(
                    f"station {number} may be 180 degrees out: its z begins the other way from its neighbours'; "
                    "supolqc mends a reversed z",
                    "stations whose z may be reversed",
                )
        return found | {"quality": found["quality"] * live, "polarity": found["polarity"] * live, "snr": snr}
