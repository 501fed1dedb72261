from __future__ import annotations

from supolar.cli.main import share_one_heap
from supolar.cli.program import Program
from supolar.engine.job import Job
from supolar.engine.writers.stations import StationWriter
from supolar.operations.filters.choice import shape_filtering
from supolar.operations.filters.shape import ShapeSettings
from supolar.operations.shared import streams


def job(settings: ShapeSettings) -> Job:
    if settings.vmax:
        share_one_heap()
    return streams.job(shape_filtering(settings), StationWriter(settings.destination()))


PROGRAM = Program(
    summary="keep or remove motion by its shape",
    usage="supolfilt <stations >stations [type=project method=cov wl=0.05 ...]\n"
    "supolfilt <shots >shots type=groundroll vmax= [mode=reject ensemble=fldr]",
    about="""
        The time-domain types keep linear motion, as method= finds it. tf selects cells of a short-time
        Fourier transform by their polarisation, and groundroll removes elliptical motion that way. That is
        enough for one clean Rayleigh wave, and seldom for the ground roll of a real shot.

        For that, give vmax=: groundroll then takes a shot at a time and removes what crosses its stations slower
        than vmax, even if it is spatially aliased. Choose a speed above the ground roll's and well below the
        reflections'. Spacing may be uneven, and a 3-D shot is taken line by line. A line needs six live stations.

        A range is LO,HI, with a taper just outside, or four corners as in SU's sufilter: 0 at the first and
        last, 1 between the other two. For groundroll the ranges say what is removed.

        With freqs=, both work in the S-transform in place of frames, on the very cells that supolplot freqs= draws.
        Frequencies outside LO to HI are not selected. With no range, the input comes back.
        """,
    settings=ShapeSettings,
    holds="It streams. With vmax= it holds one ensemble for each thread, of up to hold= MB.",
    keys="vmax= reads sx, sy, gx and gy with their scalar, and offset; or xkey=. "
    "Every trace is written in input order with its header unchanged.",
    example="supolsynth model=layered | supolfilt type=groundroll vmax=1600 >clean.su",
    job=job,
)
