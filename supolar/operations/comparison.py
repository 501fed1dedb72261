"""Figures of labelled inputs: side by side on one scale, or as curves in one panel."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from supolar.messages import DataError, UsageError, notice
from supolar.operations import section as drawing
from supolar.operations.picture import Panels
from supolar.parameters.options import Options
from supolar.stations.section import Section

MOST_INPUTS, MOST_CURVES = 12, 10
Labelled = tuple[str, Section]


def check(o: Options, count: int) -> None:
    """That this many inputs can be compared. One may hold several, joined by cat."""
    if count > 1 and o.labels and len(o.labels) != count:
        raise UsageError(f"labels= has {len(o.labels)} for {count} inputs; give one for each, with commas between")
    count = max(count, len(o.labels or ()))
    if count > MOST_INPUTS:
        raise UsageError(f"a figure compares at most {MOST_INPUTS} inputs, and these are {count}")
    if (count > 1 or o.labels) and (o.freqs or o.type in ("phase", "vectors", "offline")):
        raise UsageError(
            f"{'freqs=' if o.freqs else f'type={o.type}'} draws one input, without labels=; title= names it"
        )
    if count > 1 and o.type != "curve":
        o.default("xkey", "auto")


def _parted(whole: Section, count: int) -> list[Section]:
    starts = [0, *whole.joins]
    if len(starts) != count:
        raise DataError(
            f"labels= has {count}, and the data are {len(starts)} inputs, as told by where tracl starts again; "
            "give each as a file of its own"
        )
    return [whole.part(slice(a, b)) for a, b in zip(starts, [*whole.joins, None], strict=True)]


def _curves(o: Options, inputs: Sequence[Labelled]) -> Any:
    """Inputs of attributes give the curves. If there are none, they are computed from the stations."""
    from supolar.plot import curves

    if not o.station and any(len(section.labels) > 1 for _, section in inputs):
        notice("drawing the first station; station= chooses others")
    each = [
        (
            "  ".join(filter(None, [label, section.name(k) * (bool(o.station) or not label)])),
            section.part(slice(k, k + 1)),
        )
        for label, section in inputs
        for k in range(len(section.labels) if o.station else 1)
    ]
    ready = [one for one in each if one[1].kind == "attributes"]
    moving = [one for one in each if one[1].kind != "attributes"]
    if len(ready or moving) > MOST_CURVES:
        raise DataError(f"type=curve draws at most {MOST_CURVES} curves in a panel; choose fewer with station=")
    found = [curves.Curves(label, drawing.frame(o, one), drawing.colours(o, one)) for label, one in ready or moving]
    _alike([one.attributes for one in found])
    motion = [one._replace(gather=one.gather if one.motion is None else one.motion, estimates=()) for _, one in moving]
    shown, note = drawing.components(o, motion)
    seismograms = [
        curves.Seismogram(label, drawing.frame(o, one)._replace(note=note), components)
        for (label, _), one, components in zip(moving, motion, shown, strict=True)
    ]
    return curves.curves(seismograms, found, o.clip)


def _alike(panels: Sequence[Sequence[Any]]) -> None:
    if len(set(map(len, panels))) > 1:
        raise DataError("the inputs hold different numbers of attributes; compute the same ones for each")


def _side_by_side(o: Options, labels: Sequence[str], sections: Sequence[Section]) -> Any:
    from supolar.plot import comparison

    frames = [drawing.frame(o, section) for section in sections]
    if len({frame.single for frame in frames}) > 1:
        raise DataError("one station cannot be drawn beside a section; choose one of each with station=")
    if len({frame.zero for frame in frames} - {""}) > 1:
        notice("the inputs' times count from different dates; the axis names the first")
    if all(frame.spacing for frame in frames):
        frames = [frame._replace(spacing=min(frame.spacing for frame in frames)) for frame in frames]
    kinds = {drawing.display(o, section) for section in sections}
    if "attr" in kinds and len(kinds) > 1:
        raise DataError(
            "some inputs are attributes and some are not; attr= draws all as attributes, and type=curve both"
        )
    if "attr" in kinds:
        _alike(panels := [drawing.colours(o, section) for section in sections])
        return comparison.attributes(labels, frames, panels)
    shown, note = drawing.components(o, sections)
    clip = max(
        drawing.clip(o, list(each.values()))
        for each in shown
        if any(v.any() for v in each.values()) or each is shown[0]
    )
    return comparison.amplitudes(labels, [frame._replace(note=note) for frame in frames], shown, clip, "image" in kinds)


def draw(o: Options, inputs: Sequence[Section | Panels], names: Sequence[str] = ()) -> Any:
    """`names` label the inputs where labels= does not."""
    labels = o.labels or (names if len(inputs) > 1 else ())
    if not labels and o.type != "curve":
        return drawing.draw(o, inputs[0])
    sections = [one for one in inputs if isinstance(one, Section)]
    if len(sections) < len(inputs):
        raise DataError("attributes in time and frequency are drawn one input at a time, without labels=")
    if len(labels) > len(sections):
        sections = _parted(sections[0], len(labels))
    if o.type == "curve":
        return _curves(o, list(zip(labels or [""], sections, strict=True)))
    return _side_by_side(o, labels, sections)
