"""The long tails that sinc interpolation, or zero filling, gives a spike.

They are one wave, at the highest frequency that the detector can hold, fading as one over the
distance. Fitting that wave takes them away without touching the bands beneath them.
"""

import numpy as np

from ramanprep._core.types import Array

FIRST_LOBE = 1.0  # detector channels from the body of the spike; as are the next two
FAR = 4.0  # beyond it, the ringing of a spline has died away
REACH = 24.0
MIN_HEIGHT = 20.0  # in noise units: the far lobes of a lower spike are lost in the noise
MIN_WAVE = 0.9  # in noise units: the size of the far lobes that calls for a fit
MIN_SHOWN = 0.35  # of the far channels: every second one may lie on a node of the wave
MIN_F_RATIO = 14.0  # of the fit: with two whole tails, it then explains 70% of the roughness
# The width that the noise gives is a rough one; the wave itself tells which of these is right.
TRIAL_WIDTHS = np.geomspace(0.85, 1.5, 80)
FADINGS = np.array([1, 2, 3])  # powers of the distance: the higher ones allow for a wide spike
RIDGE = 1e-9
MIN_BENDS = 12  # twice the number of terms


def _waves(offsets: Array, widths: Array) -> Array:
    """The terms of a tail, of shape (len(widths), 6, len(offsets)), at nonzero `offsets`."""
    phases = np.pi * offsets / widths[:, None, None]
    fading = offsets ** -FADINGS[:, None].astype(float)
    return np.concatenate([np.cos(phases) * fading, np.sin(phases) * fading], axis=1)


def _has_far_lobes(values: Array, body: slice, width: float, noise: float) -> bool:
    """The quick test that most spikes fail: is it rougher than the noise far beside `body`?"""
    lag, first, last = round(width), round((FAR - 1) * width), round((3 * FAR + 1) * width)
    sides = values[: body.start][::-1][first:last], values[body.stop :][first:last]
    # So few values are quicker as lists.
    n_rough = sum(
        abs(a - 2 * b + c) > 4 * MIN_WAVE * noise
        for side in map(np.ndarray.tolist, sides)
        for a, b, c in zip(side, side[lag:], side[2 * lag :], strict=False)
    )
    # At an end of the spectrum, the lobes that cannot be seen count as missing.
    return bool(n_rough > MIN_SHOWN * 2 * (last - first - 2 * lag))


def fit_tails(values: Array, body: slice, width: float, noise: float) -> Array | None:
    """Return the tails of the spike in `body` for every channel, or None if it has none.

    `width` is that of a detector channel, in channels of `values`.
    """
    if not _has_far_lobes(values, body, width, noise):
        return None
    lag, centre = round(width), (body.start + body.stop - 1) / 2
    offsets = np.arange(len(values)) - centre
    distance = (np.abs(offsets) - (body.stop - body.start - 1) / 2) / width
    outside = distance >= FIRST_LOBE
    near = np.flatnonzero(outside & (distance <= REACH))
    # Second differences leave out the smooth signal. None may straddle the spike.
    middle = near[np.isin(near - lag, near) & np.isin(near + lag, near)]
    stencil, weights = middle + np.array([[-lag], [0], [lag]]), np.array([-1, 2, -1]) / 4
    bends = weights @ values[stencil]
    if len(bends) < MIN_BENDS:
        return None
    widths = width * TRIAL_WIDTHS
    terms = np.tensordot(weights, [_waves(offsets[at], widths) for at in stencil], axes=1)
    normal, projections = terms @ terms.transpose(0, 2, 1), terms @ bends
    normal += RIDGE * normal.max() * np.eye(normal.shape[1])
    amplitudes = np.linalg.solve(normal, projections[..., None])[..., 0]
    explained = (amplitudes * projections).sum(axis=1)
    best = int(explained.argmax())
    n_terms, unexplained = normal.shape[1], bends @ bends - explained[best]
    if explained[best] / n_terms < MIN_F_RATIO * unexplained / (len(bends) - n_terms):
        return None
    tails = np.zeros(len(values))
    tails[outside] = amplitudes[best] @ _waves(offsets[outside], widths[[best]])[0]
    return tails
