"""The limits and starting values of the parameters of a window."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ramanprep._core.types import Array
from ramanprep._core.wavenumbers import channel_step
from ramanprep.bands.fitting.layout import Group
from ramanprep.bands.fitting.noise_model import EVEN_NOISE
from ramanprep.bands.fitting.shapes import FORM, FWHM, HEIGHT, POSITION, SHAPES
from ramanprep.bands.fitting.solver import Window, solve
from ramanprep.bands.fitting.verdict import Settings, Status, fit_window, per_band

SHIFT_IN_WIDTHS = 1.5
LEAST_SHIFT = 20.0  # cm-1, as strain or doping move the G band of graphene
WIDTH_FACTORS = (1.0, 0.5, 2.0)  # starts that are tried on the typical spectrum
BACKGROUND_TERMS = {None: 0, "constant": 1, "linear": 2}
TYPICAL_FIT = Settings(EVEN_NOISE, threshold=3.0, max_iter=500, tol=1e-10)


def resolve_bounds(bounds: Any, names: list[str], shapes: Array) -> Array:
    """The user's limits, of shape (n_bands, 4, 2), with NaN where there is none."""
    limits = np.full((len(names), 4, 2), np.nan)
    if bounds is None:
        return limits
    if not isinstance(bounds, Mapping):
        raise ValueError(f'bounds must be a dict such as {{"fwhm": (5, 40)}}; got {bounds!r}.')
    places: dict[str, list[tuple[int, int]]] = {"position": [], "height": [], "fwhm": []}
    for band, (name, shape) in enumerate(zip(names, shapes, strict=True)):
        for index, quantity in enumerate(("position", "height", "fwhm", SHAPES[shape].form)):
            for key in (quantity, f"{name} {quantity}") if quantity else ():
                places.setdefault(key, []).append((band, index))
    for key in bounds:
        if key not in places:
            raise ValueError(f"bounds has the key {key!r}. Choose from {', '.join(places)}.")
    for key in sorted(bounds, key=len):  # those for one band come last, and win
        for band, index in places[key]:
            possible = [(-np.inf, np.inf), (0, np.inf), (np.finfo(float).eps, np.inf)]
            least, most = np.array([*possible, np.round(SHAPES[shapes[band]].limits)])[index]
            pair = _check_pair(key, bounds[key], index == FWHM)
            if (pair < least).any() or (pair > most).any():
                raise ValueError(
                    f"bounds for {key} must lie between {least:.0f} and {most:.0f}; "
                    f"got {bounds[key]!r}."
                )
            limits[band, index] = pair
    return limits


def _check_pair(key: str, value: Any, is_width: bool) -> Array:
    try:
        pair = np.array(np.broadcast_to(np.array(value, dtype=np.float64), 2))
    except (TypeError, ValueError):
        pair = np.array([1.0, 0.0])
    if pair[0] > pair[1]:
        raise ValueError(
            f"bounds for {key} must be (low, high), or one number to fix it; got {value!r}."
        )
    if is_width and pair[0] == 0 and pair[1] != 0:  # a width of 0 cannot be evaluated
        pair[0] = np.nan
    return pair


def make_window(
    group: Group, x: Array, shapes: Array, bounds: Array, background: str | None
) -> Window:
    """Set up the bands of `group` on its channels `x`, each with its shape and its `bounds`."""
    size = 4 * len(shapes) + 2
    start, lower, upper = np.zeros((3, size))
    terms = slice(size - 2, size - 2 + BACKGROUND_TERMS[background])
    lower[terms], upper[terms] = -np.inf, np.inf
    positions = np.array([band.position for band in group.bands])
    # Halfway to its neighbours, so that bands cannot change places.
    borders = np.r_[x[0], (positions[1:] + positions[:-1]) / 2, x[-1]]
    for i, band in enumerate(group.bands):
        shape, shift = SHAPES[shapes[i]], max(SHIFT_IN_WIDTHS * band.fwhm, LEAST_SHIFT)
        usual = np.empty((4, 2))
        usual[POSITION] = np.clip(
            [band.position - shift, band.position + shift], *borders[i : i + 2]
        )
        usual[HEIGHT] = 0, np.inf
        usual[FWHM] = channel_step(x), min(band.widest, 2 * (x[-1] - x[0]))
        usual[FORM] = shape.limits
        given = ~np.isnan(bounds[i])
        low, high = np.where(given, bounds[i], usual).T
        # A usual limit gives way to a given one.
        low = np.where(given[:, 0], low, np.minimum(low, high))
        high = np.maximum(low, high)
        low[FORM], high[FORM] = np.clip([low[FORM], high[FORM]], *shape.limits)
        per_band(lower)[i], per_band(upper)[i] = low, high
        per_band(start)[i] = band.position, 0.0, band.fwhm, shape.start
    return Window(x, shapes, np.clip(start, lower, upper), lower, upper)


def start_from_typical(window: Window, typical: Array) -> Window:
    """Start each band where it ends up in the typical spectrum, if it is measured there."""
    starts = np.tile(window.start, (len(WIDTH_FACTORS), 1))
    per_band(starts)[..., FWHM] *= np.array(WIDTH_FACTORS)[:, None]
    starts = np.clip(starts, window.lower, window.upper)
    Y, included = (
        np.tile(typical, (len(starts), 1)),
        np.ones((len(starts), len(window.shapes)), bool),
    )
    tried = solve(Y, window, starts, included, TYPICAL_FIT.max_iter, TYPICAL_FIT.tol)
    # Of starts that end alike, rounding must not choose.
    best = np.argmax(tried.misfit <= 1.001 * tried.misfit.min())
    fits, status = fit_window(Y[:1], window._replace(start=starts[best]), TYPICAL_FIT)
    start, measured = window.start.copy(), status[0] == Status.OK
    per_band(start)[measured] = per_band(fits.parameters[0])[measured]
    per_band(start)[:, HEIGHT] = per_band(window.start)[:, HEIGHT]
    return window._replace(start=start)
