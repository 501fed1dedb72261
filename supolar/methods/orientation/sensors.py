"""How each sensor lies and what is wrong with it, from all of its arrivals."""

from __future__ import annotations

import numpy as np

from supolar.methods.gather import divide, dot
from supolar.methods.orientation import attitudes, headings, robust
from supolar.methods.orientation.arrivals import Arrivals
from supolar.methods.orientation.rotation import odd_ones
from supolar.methods.quality.faults import gain_limit
from supolar.methods.statistics import quantile
from supolar.native import Array

_FLOOR = np.radians(1)  # no direction counts as better known than this
# The error of an attitude, and the misfit, beyond which there is none.
_LOOSEST, _WORST = np.radians(12), np.radians(25)
_FAR = 20e3  # m, beyond which no ray is straight
_CONES = (0.0, 0.7, 0.82, 0.9, 0.94)  # cosines of the incidence: all rays, then those within 45, 35, 26 and 20 degrees
_ODD = np.log([1.4, 1.25, 1.25, 1.5])  # gains that are out of line: of z, x, y and p


class Solution:
    """`rays` run from source to receiver, up, north and east; one without a level part gives no heading.

    `rising` is 1 or -1 where the wave is known to arrive going up or down, and 0 where the rays are to say.
    `straight` is None to let each sensor's rays and arrivals decide.
    """

    def __init__(
        self, arrivals: Arrivals, sensor: Array, count: int, rays: Array, rising: Array, straight: bool | None
    ) -> None:
        self.arrivals, self.sensor, self.count, self.rays, self.rising = arrivals, sensor, count, rays, rising
        self.attitude, self.gains = np.full((count, 3, 3), np.nan), np.ones((count, 3))
        self.xaz_error, self.tilt_error, self.misfit, self._stretch = np.full((4, count), np.nan)
        self.kept, self.whole = np.zeros(len(sensor)), np.zeros(count, bool)
        self.flags: dict[str, Array] = {}
        self.assumed: dict[str, Array] = {}
        self.weights = self._checked() / (arrivals.scatter.astype(np.float64) ** 2 + _FLOOR**2)
        self.signed = divide(self._sum(arrivals.flow * (self.weights > 0)), self._sum(self.weights > 0)) > 0.4
        if straight is not False:
            self._attitudes(bool(straight))
        for some, rows, weights in self._groups(~self.whole):
            self._heading(some, rows, weights)
        lost = np.isnan(self.attitude[:, 0, 0])
        self._flag("no_arrival", lost & ~self._dead[:, 1:3].any(axis=1) & ~self.flags.get("inconsistent", ~lost))
        self._flag("no_arrival", self._sum(arrivals.usable) == 0)
        self._hydrophones()
        self._polarities()
        self._flag(
            "unresolved_180", ~np.isnan(self.attitude[:, 0, 0]) & (self._mostly(arrivals.doubtful) | self._on_rock())
        )

    def _sum(self, values: Array) -> Array:
        return np.bincount(self.sensor, values, self.count)

    def _flag(self, name: str, which: Array, among: dict[str, Array] | None = None) -> None:
        (self.flags if among is None else among).setdefault(name, np.zeros(self.count, bool))[which] = True

    def _groups(self, wanted: Array, chosen: Array | bool = True) -> list[tuple[Array, Array, Array]]:
        rows = np.flatnonzero(wanted[self.sensor] & (self.weights > 0) & chosen)
        found = robust.padded(self.sensor[rows], self.count)
        return [(some, rows[own], self.weights[rows[own]] * valid) for some, own, valid in found]

    def _checked(self) -> Array:
        """Flag dead and clipped components, and give the arrivals that can be used."""
        a, rays = self.arrivals, attitudes.unit(self.rays)
        usable, live = a.usable & rays.any(axis=1), np.where(a.dead[:, :3].all(axis=1), 0, 1)
        # A trace of noise is a dead one only if the rays came from enough directions for some to have moved it.
        spread = np.array([self._sum(usable * rays[:, i] * rays[:, k]) for i in (1, 2) for k in (1, 2)])
        around = spread[0] * spread[3] - spread[1] ** 2 > 0.05 * (spread[0] + spread[3]) ** 2
        self._dead, rail = np.zeros((self.count, 4), bool), np.full((self.count, 4), np.inf)
        np.minimum.at(rail, self.sensor[some := np.isfinite(a.rail).any(axis=1)], a.rail[some])
        for c, name in enumerate("zxyp"):
            unmoved = a.silent[:, c] & (np.abs(a.axis[:, c]) < 0.15 if c < 3 else True)
            can_tell = (around if c else around & (self._sum(usable * np.abs(rays[:, 0])) > 0)) | (c == 3)
            silent = can_tell & (self._sum(usable * unmoved) > 0.9 * self._sum(usable)) & (self._sum(usable) >= 4)
            self._dead[:, c] = silent | (self._sum(a.dead[:, c] * live) >= self._sum(live) / 2)
            self._flag(f"dead_{name}", self._dead[:, c])
            self._flag(f"clipped_{name}", np.isfinite(rail[:, c]))
        usable &= ~(a.dead[:, :3] & ~self._dead[self.sensor, :3]).any(axis=1) & ~self._dead[self.sensor, 1:3].any(
            axis=1
        )
        clean = usable & (a.peak < 0.999 * rail[self.sensor])[:, :3].all(axis=1)
        return np.where(self._sum(clean)[self.sensor] >= 4, clean, usable)

    def _directions(self, rows: Array) -> tuple[Array, Array]:
        axes, rays = (np.ascontiguousarray(v[rows].swapaxes(1, 2), float) for v in (self.arrivals.axis, self.rays))
        return axes, attitudes.unit(rays)

    def _attitudes(self, insist: bool) -> None:
        used, length = self.weights > 0, np.linalg.norm(self.rays, axis=1)
        count = self._sum(used)
        cosine = divide(np.abs(self.rays[:, 0]), length)
        steep = (self._sum(used * cosine) > 0.05 * count) | (self._sum(used * (cosine > _CONES[1])) >= 5)
        tried = (count > 0) & (insist | steep & (self._sum(used * length) < _FAR * count))
        # Beyond the critical angle of a hard floor the motion leaves the ray, so narrower cones are tried in turn.
        before, a = count + 1, self.arrivals
        self._z_level = -self._beside_the_rest(divide(a.impedance, np.abs(a.axis[:, 0])), self.signed & tried)
        for least in _CONES:
            count = self._sum(used * (cosine >= least))
            self._cone(
                tried & ~self.whole & ~self._dead[:, 0] & (count >= 4 + (least > 0)) & (count < before), cosine >= least
            )
            before = count
        self._flag("unresolved_tilt", tried & ~self.whole)

    def _cone(self, wanted: Array, chosen: Array) -> None:
        fits = []
        for some, rows, weights in self._groups(wanted, chosen):
            axes, rays = self._directions(rows)
            varied = attitudes.scatter(rays, weights)[0][:, 1] > 0.03
            some, rows, weights, axes, rays = (values[varied] for values in (some, rows, weights, axes, rays))
            if len(some):
                attitude = attitudes.start(axes, rays, weights, self.signed[some])
                fit = attitudes.refined(axes, rays, weights, attitude, np.zeros(len(some)), False, 4)
                self._stretch[some] = np.where(fit.misfit.max(axis=1) < 0.15, fit.stretch, np.nan)
                fits.append((some, rows, weights, fit))
        # What most sensors share is the earth's doing, and no gain.
        known = self._stretch[np.isfinite(self._stretch)]
        usual = float(quantile(known)) if len(known) >= 3 else 0.0
        usual *= (np.abs(known - usual) < 0.2).sum() > len(known) / 2
        for some, rows, weights, fit in fits:
            self._accept(some, rows, weights, self._with_gains(rows, weights, fit, usual, len(known) >= 3))

    def _with_gains(self, rows: Array, weights: Array, fit: attitudes.Fit, usual: float, many: bool) -> attitudes.Fit:
        """Where one component's gain explains the arrivals, the fit that has it.

        Along one line of shots, x's and y's cannot be told from a turn, and z's only shows beside `many` other sensors.
        """
        (axes, rays), stretch = self._directions(rows), np.full(len(rows), usual)
        level = self._z_level[self.sensor[rows[:, 0]]]  # a floor may steepen the motion, but z then keeps step with p
        first = attitudes.refined(axes, rays, weights, fit.attitude, stretch, True, 1)
        enough, planar = (weights > 0).sum(axis=1) >= 7, attitudes.scatter(rays, weights * fit.kept)[0][:, 0] < 0.04
        apart = many & enough & planar & (np.abs(fit.stretch - usual) > _ODD[0]) & (np.abs(fit.attitude[:, 0, 0]) > 0.9)
        apart &= ~(level * (fit.stretch - usual) < (fit.stretch - usual) ** 2 / 2)
        fit.gains[apart, 0] = fit.stretch[apart] - usual
        some = np.flatnonzero((np.ptp(first.gains, axis=1) > 0.12) & enough & ~planar)
        if not len(some):
            return fit
        found = attitudes.refined(axes[some], rays[some], weights[some], fit.attitude[some], stretch[some], True, 12)
        gains = found.gains - quantile(found.gains)[:, None]
        odd = np.abs(gains) > np.maximum(_ODD[:3], 2 * found.slack[:, None])
        odd[:, 0] &= ~(level[some] * gains[:, 0] < gains[:, 0] ** 2 / 2)
        explained = (found.misfit[:, 1] < 2 * found.misfit[:, 0] + _FLOOR) | odd[:, 1:].any(axis=1)
        explained &= np.hypot(*found.misfit.T) < 1.3 * np.hypot(*fit.misfit[some].T) * np.exp(-gains.min(axis=1))
        better = odd.any(axis=1) & explained & (gains[:, 0] < np.log(12))  # more is a wave that came up steeply
        return fit.where(some[better], found._replace(gains=gains * odd).rows(better))

    def _accept(self, some: Array, rows: Array, weights: Array, fit: attitudes.Fit) -> None:
        sizes, principal = attitudes.scatter(self._directions(rows)[1], weights * fit.kept)
        misfit, count = np.hypot(*fit.misfit.T), fit.kept.sum(axis=1)
        good = (misfit < np.minimum(0.7 * sizes[:, 1], _WORST)) & (count > np.maximum(3, (weights > 0).sum(axis=1) / 2))
        good &= (np.einsum("sii->s", fit.covariance) < _LOOSEST**2) & (fit.stretch > -1.2)
        good &= fit.stretch < np.where(self.signed[some], 2.5, 1.2)  # a firm sea floor hardly moves sideways
        planar = sizes[:, 0] < np.maximum(0.02, 4 * misfit / np.sqrt(count + 1e-9))
        fit = fit._replace(attitude=attitudes.settled(fit.attitude, principal[..., 0], planar, self.signed[some])).rows(
            good
        )
        some, rows, valid = some[good], rows[good], weights[good] > 0
        self.whole[some], self.attitude[some], self.gains[some] = True, fit.attitude, np.exp(fit.gains)
        self.xaz_error[some], self.tilt_error[some] = attitudes.errors(fit)
        self.misfit[some], self.kept[rows[valid]] = np.degrees(misfit[good]), fit.kept[valid]
        self._flag("unresolved_y", some[planar[good]])
        self._flag("z_up", some[~self.signed[some]], self.assumed)
        for c, name in enumerate("zxy"):
            self._flag(f"gain_{name}", some[fit.gains[:, c] != 0])

    def _heading(self, some: Array, rows: Array, weights: Array) -> None:
        (axes, rays), signed, valid = self._directions(rows), self.signed[some, None], weights > 0
        falls = robust.median(rays[:, 0], valid)[:, None] < -0.1
        rising = np.where(self.rising[rows] != 0, self.rising[rows], np.where(falls, -1, 1))
        measured = (axes[:, 1] + 1j * axes[:, 2]) * np.where(signed | (axes[:, 0] * rising >= 0), 1, -1)
        predicted, level = rays[:, 1] + 1j * rays[:, 2], np.abs(measured)
        weights = weights * level**2 * (np.abs(predicted) > 1e-3) * (level > 0.01)
        predicted = divide(predicted, np.abs(predicted))
        sure = np.where(signed, self.arrivals.flow[rows], np.minimum(5 * np.abs(axes[:, 0]), 1) ** 2) * level
        found, hand = headings.either_hand(measured, predicted, weights, sure)
        mirror, gain = np.where(hand < 0, -1, 1), np.zeros(len(some))
        if (doubt := (hand != 0) & (found.misfit > 0.04)).any():
            own = (measured.real + 1j * measured.imag * mirror[:, None])[doubt]
            gain[doubt] = headings.imbalance(own, predicted[doubt], weights[doubt], found.xaz[doubt])
        if (gain := gain * (np.abs(gain) > _ODD[1])).any():
            measured = measured.real + 1j * measured.imag * (mirror * np.exp(-gain))[:, None]
            found = headings.heading(measured, predicted, weights, sure)
        count = found.kept.sum(axis=1)
        scattered = (found.misfit > _WORST) | (found.error > 2 * _WORST) & (count > 1)
        good = (count > 0) & ~scattered
        # Only pressure shows a reversed z, and only where the ray is too steep to have turned.
        steep = found.kept * signed * (np.abs(rays[:, 0]) > 0.5) * (np.abs(axes[:, 0]) > 0.2)
        attitude = attitudes.from_angles(np.degrees(found.xaz), 90.0 * mirror)
        attitude[robust.mean(np.sign(axes[:, 0] * rays[:, 0]), steep) < -0.6, 0, 0] = -1
        for values, own in ((self.xaz_error, found.error), (self.misfit, found.misfit)):
            values[some[good]] = np.degrees(own[good])
        self.attitude[some[good]], self.gains[some[good], 2] = attitude[good], np.exp(gain[good])
        self.kept[rows[valid]] = (found.kept * good[:, None])[valid]
        unsure = (
            (found.vote < 0.2)
            | (robust.mean(divide(sure, level), found.kept) < 0.1)
            | ~signed[:, 0] & self._dead[some, 0]
        )
        doubts = {"unresolved_y": hand == 0, "unresolved_180": unsure, "gain_xy": gain != 0}
        for name, which in (doubts | {"inconsistent": scattered}).items():
            self._flag(name, some[which & (good if name in doubts else count > 0)])
        self._flag("upright", some[good], self.assumed)
        down = robust.mean(rising, valid) < 0
        for name, which in (("downgoing", down), ("upgoing", ~down)):
            self._flag(name, some[good & which & ~signed[:, 0]], self.assumed)

    def _beside_the_rest(self, ratio: Array, wanted: Array) -> Array:
        """The logarithm of each sensor's usual ratio over that of all; NaN unless there are three to compare."""
        levels = np.full(self.count, np.nan)
        for some, rows, weights in self._groups(wanted):
            levels[some] = np.log(np.maximum(robust.median(ratio[rows], weights > 0), 1e-35))
        known = levels[np.isfinite(levels)]
        return levels - (quantile(known) if len(known) >= 3 else np.nan)

    def _hydrophones(self) -> None:
        """Pressure over motion is the same for all sensors on one floor."""
        off = np.abs(self._beside_the_rest(self.arrivals.impedance, self.signed & (self.gains == 1).all(axis=1)))
        if np.isfinite(off).any():
            self._flag("gain_p", off > gain_limit(off, _ODD[3]))

    def _polarities(self) -> None:
        """Without pressure, reverse a sensor whose wavelets all have the sign opposite to that of most sensors'."""
        a, attitude = self.arrivals, np.nan_to_num(self.attitude)[self.sensor]
        seen = np.einsum("sij,si->sj", attitude, a.axis)
        ahead = np.where(self.whole[self.sensor], dot(seen, self.rays), dot(seen * [0, 1, 1], self.rays))
        count = self._sum(self.kept)
        polarity = divide(self._sum(self.kept * a.signs[:, 0] * np.sign(ahead)), count)[able := count >= 3.5]
        usual = np.sign(polarity.sum())
        if len(polarity) >= 3 and np.mean(usual * polarity > 0.7) > 0.6:
            odd = np.flatnonzero(able)[(usual * polarity < -0.7) & ~self.signed[able]]
            odd = odd[~self._dead[odd, 0]]
            self.attitude[odd] *= -1
            if len(odd):
                self._flag("polarity", odd, self.assumed)
                self.assumed.get("z_up", np.zeros(self.count, bool))[odd] = False

    def _mostly(self, which: Array) -> Array:
        """The sensors most of whose arrivals that were used are among these."""
        return self._sum(self.kept * which) > self._sum(self.kept) / 2

    def _on_rock(self) -> Array:
        """The sensors with pressure that may lie on bare rock, which a wave from above moves towards its source.

        On rock, steep rays give motion that is much steeper still. And its critical angle is under 35 degrees, beyond
        which the motion lies flat or falls out of step with pressure. One sign is enough where the other cannot show.
        """
        a, rays = self.arrivals, attitudes.unit(self.rays)
        incidence = np.degrees(np.arccos(np.clip(-rays[:, 0], -1, 1)))
        up = np.abs(np.einsum("si,si->s", np.nan_to_num(self.attitude)[self.sensor, :, 0], a.axis))
        lean = divide(np.sqrt(np.maximum(1 - up * up, 0)), up * np.tan(np.radians(np.minimum(incidence, 89))))

        def share(which: Array, least: float, most: float) -> Array:
            """Of each sensor's arrivals at these incidences; NaN if it has none."""
            among = (incidence > least) & (incidence < most) & ~a.dead.any(axis=1)
            return np.where(self._sum(among) > 0, divide(self._sum(among & which), self._sum(among)), np.nan)

        steepened, critical = share(lean < 0.7, 3, 15), share((lean > 1.5) | (a.flow < 0.8), 18, 35)
        critical = np.where(np.isnan(critical) & np.isnan(steepened), share(a.flow < 0.8, 35, 45), critical)
        shown, denied = (steepened > 0.5) | (critical > 0.5), (steepened <= 0.5) | (critical < 0.25)
        return shown & ~denied & (self._sum(a.impedance) > 0) & ~self._dead[:, 3]

    def flag_odd_wavelets(self, events: Array) -> None:
        """Without pressure, flag a sensor whose wavelets are opposite to its neighbours', as if z were reversed."""
        order = np.lexsort((self.sensor, events))
        order = order[self.kept[order] > 0]
        odd = np.zeros(len(events), bool)
        if len(order):
            upright = np.where(self.attitude[self.sensor[order], 0, :1] < 0, -1, 1)
            odd[order] = odd_ones(self.arrivals.signs[order] * upright, events[order])
        self._flag("unresolved_180", self._mostly(odd) & ~self.signed & ~self.whole)

    def keep_y(self, nominal: float | None) -> None:
        """Along one line, a sensor that seems turned round may as well have only its in-line channel reversed.

        That is taken to be so. Each is compared with an x at the `nominal` azimuth, or as most sensors have it.
        """
        ways = np.exp(1j * np.radians(attitudes.described(self.attitude)["xaz"]))
        if nominal is None:
            usual = np.nansum(ways)
            if np.isfinite(ways).sum() < 3 or not np.mean(np.abs(np.angle(ways * usual.conj())) < 0.5) > 0.6:
                return
        else:
            usual = np.exp(1j * np.radians(nominal))
        turned = self.flags.get("unresolved_y", False) & ((ways * usual.conj()).real < -0.85 * np.abs(usual))
        turned &= np.linalg.det(np.nan_to_num(self.attitude)) > 0
        bearings = attitudes.unit(self.rays * [0, 1, 1]) @ [0, 1, 1j]
        line = np.angle(self._sum(self.kept * (bearings**2).real) + 1j * self._sum(self.kept * (bearings**2).imag)) / 2
        across = np.column_stack([0 * line, -np.sin(line), np.cos(line)])[turned]
        self.attitude[turned] -= 2 * (self.attitude[turned] @ across[..., None]) * across[:, None]

    def count_from(self, reference: int) -> None:
        """Make this sensor's x north. Its error is then in all the others'."""
        known = ~np.isnan(self.attitude[:, 0, 0])
        if known.any() and known[reference]:
            self.attitude = (
                self.attitude @ attitudes.from_angles(attitudes.described(self.attitude[[reference]])["xaz"])[0].T
            )
            self.xaz_error = np.hypot(self.xaz_error, self.xaz_error[reference])
        self.assumed = {"upright": known, "relative": known, "reference": known & (np.arange(self.count) == reference)}

    def azimuths(self) -> tuple[Array, ...]:
        """In degrees, each arrival's direction of travel: predicted, as recorded, and in the attitude found."""
        axis = self.arrivals.axis
        seen = np.einsum("sij,si->sj", self.attitude[self.sensor], axis / self.gains[self.sensor])
        ahead = np.where(self.whole[self.sensor], dot(seen, self.rays), dot(seen * [0, 1, 1], self.rays))
        side = np.where(self.signed[self.sensor] | ~(ahead < 0), 1, -1)[:, None]
        return tuple(np.degrees(np.arctan2(v[:, 2], v[:, 1])) % 360 for v in (self.rays, axis * side, seen * side))
