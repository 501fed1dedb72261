"""wl=auto and frame=auto beside every fixed length, on models from 0.5 to 200 Hz. Prints the tables of the manual."""

import warnings

import numpy as np

import supolar

STATIONS = 24


def ricker(t, f):
    return (1 - 2 * (np.pi * f * t) ** 2) * np.exp(-((np.pi * f * t) ** 2))


def arrivals(frequencies, dt, noise, seed=0, apart=(2.5, 4.0)):
    """Ricker wavelets of these frequencies, some periods apart and each from its own direction, in white noise.

    Gives the data, the clean data, and each arrival's sample and direction.
    """
    rng, f = np.random.default_rng(seed), np.asarray(frequencies, float)
    room = rng.uniform(*apart, len(f)) / f
    at = np.rint((np.cumsum(room) - room / 2 + 1 / f[0]) / dt).astype(int)
    t = dt * np.arange(at[-1] + round((room[-1] / 2 + 1 / f[-1]) / dt))
    axes = rng.standard_normal((STATIONS, 3, len(f)))
    axes /= np.linalg.norm(axes, axis=1, keepdims=True)
    clean = axes @ ricker(t - dt * at[:, None], f[:, None])
    return clean + noise * rng.standard_normal(clean.shape), clean, at, axes


def axis_error(model, dt, wl):
    """The rms angle in degrees between the true axis and the one found, at the arrivals' peaks."""
    data, _, at, axes = model
    found = np.stack([values[:, at] for values in supolar.attributes(data, "ez,ex,ey", dt=dt, wl=wl).values()], axis=1)
    return float(np.sqrt(np.mean(np.degrees(np.arccos(np.minimum(np.abs((found * axes).sum(axis=1)), 1))) ** 2)))


def rolling(frequencies, dt, seed=0):
    """Each of these wavelets under an elliptical train of a third of its frequency, three times as strong."""
    f = np.asarray(frequencies, float)
    data, clean, at, _ = arrivals(f, dt, 0.02, seed, apart=(18, 24))
    for centre, own in zip(at, f / 3, strict=True):
        turns = own * dt * (np.arange(data.shape[-1]) - centre) + 0.7
        data[:, :2] += (
            3 * np.exp(-0.5 * (turns / 1.2) ** 2) * [np.cos(2 * np.pi * turns), -0.7 * np.sin(2 * np.pi * turns)]
        )
    return data, clean


def residual(model, dt, frame):
    """What type=groundroll leaves that is not the wavelets, over the wavelets, in rms."""
    data, clean = model
    return float(
        np.linalg.norm(supolar.filter_shape(data, dt=dt, type="groundroll", frame=frame) - clean)
        / np.linalg.norm(clean)
    )


def compare(error, model, dt, frequencies, periods, least):
    """auto's error, the best fixed length's, and that length in s."""
    lo, hi = max(periods[0] / max(frequencies), least * dt), periods[1] / min(frequencies)
    best = min((error(model, dt, length), length) for length in np.geomspace(lo, hi, round(4 * np.log2(hi / lo)) + 1))
    return error(model, dt, "auto"), *best


def cases():
    for f, dt in ((0.5, 0.02), (1, 0.01), (5, 0.01), (30, 0.002), (80, 0.001), (150, 0.0005), (200, 0.0005)):
        yield f"{f:g} Hz", [f] * 12, dt
    yield "120 to 8 Hz", np.geomspace(120, 8, 12), 0.001
    yield "0.5 to 10 Hz", np.geomspace(0.5, 10, 12), 0.01


def main():
    warnings.simplefilter("ignore")
    print("| wavelets | noise | `wl=auto`, degrees | best fixed | its length, s | default |\n" + "| --- " * 6 + "|")
    for name, f, dt in cases():
        for noise in (0.05, 0.2):
            model = arrivals(f, dt, noise)
            found = compare(axis_error, model, dt, f, (0.4, 5), 3)
            print(
                "| {} | {} | {:.2f} | {:.2f} | {:.3g} | {:.2f} |".format(
                    name, noise, *found, axis_error(model, dt, 0.05)
                )
            )
    print("\n| wavelets | `frame=auto` | best fixed | its length, s | default |\n" + "| --- " * 5 + "|")
    for name, f, dt in cases():
        model = rolling(f[::2], dt)
        usual = residual(model, dt, 0.25)
        print(
            "| {} | {:.3f} | {:.3f} | {:.3g} | {:.3f} |".format(
                name, *compare(residual, model, dt, f, (3, 60), 8), usual
            )
        )


if __name__ == "__main__":
    main()
