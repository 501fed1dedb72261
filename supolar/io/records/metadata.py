"""What each of ObsPy's formats states about a trace: its sampling, scale, direction, position and picks."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from supolar.io.records.formats import extras, seg2
from supolar.io.records.formats.extras import Direction
from supolar.io.records.segments import Part
from supolar.io.records.store import is_masked_array
from supolar.io.traces import exact
from supolar.io.traces.labels import PICKS
from supolar.messages import DataError, notice

_SENSITIVITY = 1e4  # a SAC scale above this is more likely counts per unit than units per count
_VOLTS = {"NV": 1e-9, "UV": 1e-6, "MV": 1e-3, "V": 1.0}
_METRES = {"INCHES": 0.0254, "INCH": 0.0254, "CENTIMETERS": 0.01, "CENTIMETRES": 0.01, "CM": 0.01}  # SEG-2's UNITS
_FEET = ("FEET", "FOOT", "FT")
_WITH_POSITIONS = ("sac", "seg2", "rg16", "knet", "gse2", "kinemetrics_evt", "y", "ah")  # formats' own parts of stats


def _stated(trace: Any) -> dict[str, Any]:
    """Its stats as a plain dictionary, in which to look for what is seldom there. ObsPy's own lookup is slow."""
    return vars(trace.stats)


def _number(text: Any) -> float:
    try:
        return float(str(text))
    except ValueError:
        return math.nan


def _sac(trace: Any, name: str) -> float | None:
    """A float of the header, as the short decimal that it stands for."""
    if "sac" not in _stated(trace):
        return None
    value = _number(trace.stats.sac.get(name))
    return value if math.isfinite(value) and value != -12345 else None


def code(trace: Any) -> str:
    """A trace's channel code; in the formats that have none, the letter of the component that they state."""
    if "seg2" in _stated(trace) and not trace.stats.channel:
        return seg2.text(trace, "REGISTRATION_DIRECTION")[:1] or seg2.receiver_letter(trace)
    if _stated(trace).get("_format") == "RG16" and (
        letter := {"2": "Z", "3": "X", "4": "Y"}.get(trace.stats.channel[-1:])
    ):
        notice("RG16's vertical is positive downwards, and is kept so; give zpos=down to the programs that follow")
        return trace.stats.channel[:-1] + letter
    return trace.stats.channel.strip().upper()


def is_hydrophone(trace: Any) -> bool:
    """In the formats that have no SEED code to say so."""
    if _stated(trace).get("_format") == "RG16":
        return bool(trace.stats.channel[-1:] == "1")
    return "HYDROPHONE" in seg2.text(trace, "RECEIVER")


def _step(trace: Any) -> float:
    """In nanoseconds. ObsPy rounds SAC's interval to microseconds, which is right only if it is that near."""
    delta, own = trace.stats.delta, _sac(trace, "delta")
    if own and (abs(delta - own) < 1e-6 * own or abs(delta - round(own, 6)) < 1e-12):
        rounded = round(own, 6)
        return 1e9 / (1 / (rounded if abs(rounded - own) < 3e-7 * own else exact.interval(own)))
    return 1e9 / trace.stats.sampling_rate


def _start(trace: Any) -> int:
    """ObsPy's start time, or the UTC that a SEG-2 file gives beside its local time."""
    if "seg2" not in _stated(trace) or not ((utc := seg2.acquired(trace, "_UTC")) and (local := seg2.acquired(trace))):
        return trace.stats.starttime.ns
    ahead = (local - utc).total_seconds() - seg2.number(trace, "ACQUISITION_TIME_MICROSECONDS_UTC", 0) / 1e6
    return trace.stats.starttime.ns - round(ahead * 1e9)


def own_origin(trace: Any) -> int | None:
    """When the file's own time axis is 0, if it has one; in nanoseconds since 1970."""
    start = _start(trace)
    if "sac" in _stated(trace):
        return start - round((_sac(trace, "b") or 0) * 1e9)
    shot = "seg2" in _stated(trace) or _stated(trace).get("_format") == "RG16"
    return start + round(seg2.number(trace, "SKEW", 0) * 1e9) if shot else extras.of(trace).origin


def _factor(trace: Any) -> float:
    """What turns the samples into the format's physical unit; 1 if that is not stated."""
    stats, stated = trace.stats, _stated(trace)
    found = float(str(stats.calib))
    if "seg2" in stated:
        if "DESCALING_FACTOR" not in stats.seg2:
            found *= 10 ** (-seg2.number(trace, "FIXED_GAIN", 0) / 20)
        found *= (-1 if seg2.number(trace, "POLARITY", 1) == -1 else 1) / max(seg2.number(trace, "STACK", 1), 1)
    elif "reftek130" in stated and (number := stats.reftek130.get("channel_number")) is not None and number < 16:
        weight = str(stats.reftek130.channel_true_bit_weights[number]).upper().split()
        if len(weight) == 2 and weight[1] in _VOLTS and math.isfinite(_number(weight[0])):
            found *= float(weight[0]) * _VOLTS[weight[1]] / (stats.reftek130.channel_sensor_vpu[number] or 1)
    elif "ah" in stated and "station" in stats.ah:
        found /= float(stats.ah.station.get("gain", 0)) or 1
    elif "y" in stated and "tag_station_parameters" in stats.y:
        found /= float(stats.y.tag_station_parameters.sensitivity) or 1
    done = stated.get("_scaled") or any(": remove_" in step for step in stated.get("processing", ()))
    return found if math.isfinite(found) and found and not done else 1.0


def angles(trace: Any) -> tuple[float | None, float | None]:
    """The azimuth and the angle from up that a file states for a channel. It may state either alone."""
    if "gse2" in _stated(trace):
        azimuth, from_up = (trace.stats.gse2.get(name, -1) for name in ("hang", "vang"))
        return azimuth if azimuth >= 0 else None, from_up if from_up >= 0 else None
    return extras.of(trace).direction or (_sac(trace, "cmpaz"), _sac(trace, "cmpinc"))


def direction(trace: Any, azimuth: float | None, from_up: float | None) -> Direction | None:
    """These angles, if they settle a channel's direction. A horizontal's letter can stand for its angle from up."""
    if from_up is None and azimuth is not None and code(trace)[-1:] in tuple("NE12XYRT"):
        from_up = 90
    if from_up is None or (azimuth is None and from_up % 180):
        return None
    return azimuth or 0.0, from_up


def parts(trace: Any) -> list[Part]:
    """A trace's stretches of samples; there are several if it is masked."""
    stats, stated = trace.stats, _stated(trace)
    if "sac" in stated and (stats.sac.get("leven", 1) == 0 or stats.sac.get("iftype", 1) in (2, 3, 51)):
        raise DataError(f"{trace.id} is a SAC spectrum, grid or uneven series; give samples that are even in time")
    start = _start(trace)
    if "seg2" in stated:
        start += round((seg2.number(trace, "DELAY", 0) + seg2.number(trace, "SKEW", 0)) * 1e9)
    data = trace.data.data if is_masked_array(trace.data) else trace.data
    way = direction(trace, *angles(trace))
    whole = Part(trace, data, 0, len(data), start, _step(trace), _factor(trace), way, extras.of(trace).place)
    if is_masked_array(trace.data) and np.ma.is_masked(trace.data):
        return [whole.between(int(span.start), int(span.stop)) for span in np.ma.clump_unmasked(trace.data)]
    return [whole] if whole.size else []


def power(found: Sequence[Part], scale: str, advice: str) -> int:
    """1 to multiply by the stated factors, -1 to divide, 0 to leave them. `advice` has {} for a value of scale=."""
    factors = {part.factor for part in found}
    if scale != "auto" or factors <= {1.0}:
        return {"none": 0, "divide": -1}.get(scale, 1)
    sac = [abs(part.factor) for part in found if "sac" in part.trace.stats and part.factor != 1]
    if len(factors) == 1 and found[0].factor > 0:
        notice(
            f"a factor of {found[0].factor:.6g}, common to all channels, is not applied; {advice.format('all')} does so"
        )
        return 0
    if sac and min(sac) > _SENSITIVITY:
        notice(
            f"SAC's scale differs between channels, and at {min(sac):.4g} looks like a sensitivity; it is not applied. "
            f"For raw counts, {advice.format('divide')} divides by it; {advice.format('all')} multiplies"
        )
        return 0
    if sac:
        notice(f"SAC's scale differs between channels, and multiplies the samples; {advice.format('none')} does not")
    return 1


def back_azimuth(trace: Any) -> float | None:
    return _sac(trace, "baz")


def picks(trace: Any) -> dict[str, int]:
    """SAC's picks, in nanoseconds since 1970."""
    if "sac" not in _stated(trace):
        return {}
    found = {name: _sac(trace, name) for name in PICKS}
    return {
        name: (own_origin(trace) or 0) + round(t * 1e9) for name, t in found.items() if t is not None and abs(t) < 1e9
    }


def event(trace: Any) -> tuple[float, ...]:
    """What tells the event that a SAC file states from any other: its position, and its time to the second."""
    place = [value for name in ("evla", "evlo", "evdp") if (value := _sac(trace, name)) is not None]
    origin = [round(time / 1e9) for name, time in picks(trace).items() if name == "o"] if place else []
    return (*place, *origin)


def _from_sac(trace: Any, coords: Sequence[str] | None) -> tuple[dict[str, float], bool]:
    east, north = coords or ("stlo", "stla")
    names = {"gx": east, "gy": north, "gelev": "stel", "sx": "evlo", "sy": "evla", "selev": "evel", "sdepth": "evdp"}
    found = {key: value for key, name in names.items() if (value := _sac(trace, name)) is not None}
    if coords and not {"gx", "gy"} <= set(found):
        raise DataError(f"{trace.id} has no SAC header {east} and {north}; check coords=")
    found["gelev"] = found.get("gelev", 0) - (_sac(trace, "stdp") or 0)
    if abs(found.get("sdepth", 0)) > 800:
        notice("SAC's evdp is too deep for kilometres, so it is taken as metres")
    elif "sdepth" in found:
        found["sdepth"] *= 1000
    degrees = not coords and all(abs(found.get(k, 0)) <= (90 if k[1] == "y" else 360) for k in ("gx", "gy", "sx", "sy"))
    has_position = "gx" in found or "sx" in found
    found["offset"] = 1000 * float(trace.stats.sac.dist) if _sac(trace, "dist") else 0
    return found, degrees and has_position


def _on_the_globe(stated: dict[str, Any]) -> dict[str, Any]:
    if "knet" in stated:
        k = stated["knet"]
        return {"gx": k.stlo, "gy": k.stla, "gelev": k.stel, "sx": k.evlo, "sy": k.evla, "sdepth": 1000 * k.evdp}
    lat, lon, elevation, depth = (stated.get("gse2", {}).get(key) for key in ("lat", "lon", "elev", "edepth"))
    if lat is not None and lon is not None and abs(lat) <= 90 and abs(lon) <= 360:
        elevation = 0 if elevation in (None, -0.999) else elevation
        return {"gx": lon, "gy": lat, "gelev": 1000 * (elevation - max(depth or 0, 0))}
    found: dict[str, Any] = {}
    for side, where in (
        ("g", stated.get("kinemetrics_evt") or stated.get("y", {}).get("tag_station_location")),
        ("g", stated.get("ah", {}).get("station")),
        ("s", stated.get("ah", {}).get("event")),
    ):
        if where and abs(where.latitude) <= 90 and abs(where.longitude) <= 360 and (where.latitude or where.longitude):
            found |= {side + "x": where.longitude, side + "y": where.latitude}
            found |= {"gelev": where.elevation} if side == "g" else {"sdepth": 1000 * where.depth}
    return found


def geometry(part: Part, coords: Sequence[str] | None) -> tuple[dict[str, float], bool]:
    """Positions under SU's keys, and whether they are degrees."""
    stated, degrees = _stated(part.trace), False
    if not part.place and stated.keys().isdisjoint(_WITH_POSITIONS):
        return {}, False
    if "sac" in stated:
        found, degrees = _from_sac(part.trace, coords)
    elif "seg2" in stated:
        found = dict(zip(("gx", "gy", "gelev"), seg2.numbers(part.trace, "RECEIVER_LOCATION"), strict=False))
        found |= dict(zip(("sx", "sy", "selev"), seg2.numbers(part.trace, "SOURCE_LOCATION"), strict=False))
        if "sx" in found and "gx" in found:
            along = found["gx"] - found["sx"]
            found["offset"] = math.copysign(math.hypot(along, found.get("gy", 0) - found.get("sy", 0)), along)
        metres = _METRES.get(seg2.text(part.trace, "UNITS"), 1)
        found = {key: value * metres for key, value in found.items()}
    elif "rg16" in stated:
        headers = stated["rg16"].get("trace_headers", {})
        names = {"gx": "receiver_point_final_x", "gy": "receiver_point_final_y"}
        names |= {"sx": "shot_point_final_x", "sy": "shot_point_final_y", "sdepth": "shot_point_final_depth"}
        found = {key: float(headers[name]) for key, name in names.items() if headers.get(name)}
        found["gelev"] = -float(headers.get("receiver_point_final_depth", 0))
    else:
        found = {key: float(value) for key, value in _on_the_globe(stated).items()}
        degrees = bool(found)
    if part.place and not coords:
        found, degrees = (found if degrees else {}) | part.place, True
    return {key: value for key, value in found.items() if abs(value) < 2**31 - 1}, degrees


def in_feet(trace: Any) -> bool:
    return seg2.text(trace, "UNITS") in _FEET
