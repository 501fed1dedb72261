from __future__ import annotations

import os

from supolar.cli.main import share_one_heap
from supolar.cli.program import Program
from supolar.engine.job import Cuts, Job
from supolar.engine.writers.traces import TraceWriter
from supolar.messages import notice
from supolar.methods.spectral.transform import Frequencies
from supolar.operations.polarisation.attributes import Attributes
from supolar.operations.polarisation.settings import SpectraSettings
from supolar.operations.shared import streams

_AMPLITUDES = {"amp", "camp", "eigamp", "rms", "l1", "l2", "l3"}  # the attributes that someone may want to gain


def _table(settings: SpectraSettings) -> Job:
    from supolar.engine.writers.tables import TableWriter
    from supolar.operations.polarisation.segments import SegmentSpectra
    from supolar.operations.polarisation.spectra import Spectra

    operation = SegmentSpectra(settings) if settings.segment else Spectra(settings)
    return streams.job(operation, TableWriter(operation, settings.out))


def job(settings: SpectraSettings) -> Job:
    if settings.format != "traces":
        return _table(settings)
    if _AMPLITUDES.intersection(settings.attr) and os.isatty(2):  # said to a person, and not to every batch job's log
        notice("SU's sugain passes over these traces unless it is given mark=1")
    paths = [f"{settings.file}.{name}" for name in settings.attr] if settings.file else [settings.out]
    destinations = [settings.destination(path) for path in paths]
    if settings.freqs:
        from supolar.operations.polarisation.frequency import FrequencyAttributes
        from supolar.operations.polarisation.frequency_writer import FrequencyWriter

        share_one_heap()
        writer = FrequencyWriter(destinations, settings.attr, settings.make(Frequencies))
        found = streams.job(FrequencyAttributes(settings, deferred=True), writer)
    else:
        found = streams.job(Attributes(settings), TraceWriter(destinations, len(settings.attr)))
    return found._replace(cuts=Cuts(never="it writes files")) if settings.file else found


PROGRAM = Program(
    summary="polarisation attributes at every sample",
    usage="supolattr <stations >attributes [attr=lin method=cov wl=0.05 ...]\n"
    "supolattr <stations >attributes freqs=LO,HI,N [attr=lin ...]\n"
    "supolattr <stations >table.csv freqs=LO,HI,N format=table [attr=lin tmin= tmax= ...]\n"
    "supolattr <noise >peak.csv freqs=LO,HI,N format=peak [segment=60]",
    about="""
        Writes, for each station, one trace for each name in attr=, in that order. l1 >= l2 >= l3 are the
        eigenvalues of the covariance in a window centred on the sample, and the axis is the principal one,
        pointing up. Where a window holds no motion, attributes are 0.

        The key mark numbers the attributes. SU's sugain passes over marked traces unless it is given mark=1.

        angle is measured in plane=, from the horizontal towards up. The complex components are x + iy
        unless plane= is given.

        flowaz, flowdip and flow are those of the window's mean of pressure times particle velocity, which points the
        way the wave travels. They need a pressure trace (trid 11) in each station, and no calibration of it.

        freqs= tells waves that arrive together apart by their frequency. Each attribute then has N traces, from LO
        up to HI, measured as by method=complex in the S-transform. format=table gives instead a row for each
        station and frequency: the attributes of the whole window, then NAME_low and NAME_high, which lie one
        standard deviation over time to either side.

        For ambient noise, give segment=. Each segment's spectra are smoothed (Konno & Ohmachi 1998), and the table has
        their mean and its scatter. format=peak gives the peak of H/V, and as 1 or 0 each of SESAME's criteria for a
        reliable curve and a clear peak.

        wavetype names each wave, if it comes from below. It needs the wave's direction, from frombaz=, the coordinates
        or rotation. shbaz to psvfit need rates of rotation, which supolcat rotation=1 brings in.
        """,
    settings=SpectraSettings,
    holds="It streams.",
    keys="Each trace has the header of its station's z, or first, component, with trid=1 and mark set to the "
    "attribute's place in attr=, from 1. In SEG-Y, mark is at bytes 209-210 and bytes 205-208 are cleared. "
    "With freqs=, cdpt is the frequency in mHz and nvs its number from 1; in SU, f2 is the frequency "
    "in Hz.",
    example="supolsynth model=vsp | supolattr attr=lin,dip,azimuth wl=0.03 >attributes.su",
    job=job,
)
