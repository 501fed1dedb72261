from __future__ import annotations

from supolar.cli.program import Program
from supolar.operations.filters.quality import QualityControl, QualitySettings
from supolar.operations.shared import reports

PROGRAM = Program(
    summary="find dead, weak, noisy, clipped and reversed channels",
    usage="supolqc <shots >shots [report=flags.csv ensemble=fldr]\nsupolqc <shots >flags.csv format=table",
    about="""
        Compares each channel with the same component of its neighbours in a shot or a well. A reversed channel is put
        right. One that is dead, weak or noisy is set to zeros and coded dead. A clipped one is only reported.

        The table has a row for each station. Its column flags holds words such as dead_x, weak_z, noisy_y, clipped_x
        and reversed_z, with spaces between.

        A channel is flagged only if its neighbours show the fault. Weak and noisy channels need 5 live stations. A
        reversed one needs 7, close enough to see the same waves. The horizontals of tools that have turned at random
        are not judged for polarity. Shots of one component are taken too.
        """,
    settings=QualitySettings,
    holds="It holds one ensemble for each thread, of up to hold= MB.",
    keys="It reads sx, sy, gx, gy and gelev with their scalars, and offset; or xkey=. It sets trid to 2 on the "
    "channels that it gives up. Every trace is written in input order.",
    example="supolsynth model=layered noise=0.01 | supolqc report=flags.csv >checked.su",
    job=lambda settings: reports.with_stations(QualityControl(settings), settings, settings.format, settings.report),
)
