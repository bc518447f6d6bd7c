"""The laser line and the edges of filters.

A band rises from the background and returns to it. Behind a filter's edge, the spectrum instead
lies below the continuation of the background. That spares a true band near the laser, such as
anatase's. The trend of the spectrum is taken out first, so that fluorescence changes little.
"""

from functools import cache

import numpy as np
from scipy.ndimage import grey_opening, median_filter

from ramanprep._core.median import median
from ramanprep._core.noise import MAD_TO_SIGMA
from ramanprep._core.types import Array, Mask

ASSUMED_SPAN = 2000.0  # cm-1, of a spectrum without an axis
SIGNIFICANT = 6  # noise deviations

# All in cm-1.
LASER_OFFSET = 25  # how far from zero a miscalibrated laser line may lie
LASER_REACH = 60  # how far from its top it is followed
LASER_FILTER_REACH = 450  # the highest shift at which a laser filter cuts in
USUAL_CUT_IN = 150  # below this shift an edge is expected, and a shallow one is believed
# Over the middle half of an edge: an expected one, any other of a laser filter, and the rest.
SLOWEST_RISE, SLOWEST_LATE_RISE, SLOWEST_OTHER_RISE = 60, 40, 20
BACKGROUND_WINDOW = 500  # within which bands must have returned to the background
NARROW_BAND = 60  # at its foot
GRID_STEP = 4

REACH, MOST_REACH = 0.12, 0.3  # of the axis: how far in any edge, and a laser filter's, may lie
FAR_WINDOW = 0.8  # of the axis; within half of it, even a very broad band has come down
LASER_FOOT = 0.01  # of the height of the laser line
STEEPER = 3  # an edge rises so many times faster than the background after it
LEAST_DEPTH, LEAST_OTHER_DEPTH = 0.1, 0.7  # of the height of the bands that follow the edge
DEPTH_PER_RISE = 0.015  # the same, per cm-1
LEAST_EXPECTED_STEP, LEAST_STEP = 0.01, 0.25  # of the tallest band
LEAST_RISE, MOST_RISE = 0.55, 3  # of the depth
WINDOW_POINTS = 48
TREND_ORDER, TREND_FITS, TREND_LAG = 4, 8, 0.01  # the last as a share of the axis


def _noise(y: Array) -> float:
    """From differences over two channels, because interpolation correlates neighbours."""
    noise = median(np.abs(y[:-4] - 2 * y[2:-2] + y[4:])) * MAD_TO_SIGMA / np.sqrt(6)
    return float(max(noise, 1e-6 * np.ptp(y)))


def _laser_line(y: Array, axis: Array, noise: float) -> Mask:
    """Mark a peak at zero shift, down to its feet."""
    marked = np.zeros(len(y), bool)
    near = np.flatnonzero(np.abs(axis) < LASER_OFFSET)
    if not len(near) or axis[0] > LASER_OFFSET / 5:
        return marked
    top = near[y[near].argmax()]
    for side in (np.s_[top::1], np.s_[top::-1]):
        flank = y[side][: np.count_nonzero(np.abs(axis[side] - axis[top]) < LASER_REACH)]
        height = flank[0] - flank.min()
        half_way = flank[: (len(flank) + 1) // 2].min() - flank.min()
        cut_off = side.step < 0 and len(flank) > top
        if not cut_off and (height < 2 * SIGNIFICANT * noise or half_way > height / 3):
            return np.zeros(len(y), bool)
        marked[side][: np.argmax(flank <= flank.min() + max(LASER_FOOT * height, noise)) + 1] = True
    return marked


@cache
def _chord_weights(n_points: int) -> Array:
    """Each column interpolates the middle of a window from one point in each half."""
    left, right = np.indices((n_points // 2, n_points // 2)).reshape(2, -1)
    right += n_points // 2
    share, points = ((n_points - 1) / 2 - left) / (right - left), np.eye(n_points)
    return points[:, left] * (1 - share) + points[:, right] * share


def _supporting_lines(windows: Array) -> tuple[Array, Array]:
    """Return the start and the slope, per point, of the highest line under each row."""
    half = windows.shape[1] // 2
    # Of the chords from a point in the left half to one in the right, it is lowest in the middle.
    chords = windows @ _chord_weights(windows.shape[1])
    left, right = np.divmod(chords.argmin(axis=1), half)
    rows = np.arange(len(windows))
    slopes = (windows[rows, half + right] - windows[rows, left]) / (half + right - left)
    return windows[rows, left] - slopes * left, slopes


def _trend(level: Array) -> Array:
    """Return a polynomial with the median slope of `level`, which steps and bands hardly move."""
    lag = max(1, int(TREND_LAG * len(level)))
    places = np.linspace(-1, 1, len(level))
    slopes = (level[lag:] - level[:-lag]) / (places[lag] - places[0])
    basis = np.vander((places[lag:] + places[:-lag]) / 2, TREND_ORDER)
    weights, rounding = np.ones(len(slopes)), 1e-9 * np.abs(slopes).max()
    for _ in range(TREND_FITS):
        weighted = basis.T * weights
        coefficients = np.linalg.solve(weighted @ basis, weighted @ slopes)
        misfits = slopes - basis @ coefficients
        small = 0.3 * np.sort(np.abs(misfits))[len(misfits) // 2] + rounding
        weights = 1 / np.hypot(1, misfits / (small or 1.0))
    return places * np.polyval(coefficients / np.arange(TREND_ORDER, 0, -1), places)


def _deficits(level: Array, knees: Array, offsets: Array) -> tuple[Array, Array, Array]:
    """Continue the background outwards from each of `knees`, the places tried for an edge's top.

    `offsets` are the places after a knee, in grid steps, that give the background. Returned for
    each knee are how far `level` lies below it at each earlier point, the point at which that
    deficit ends, and the heights above it at `offsets`.
    """
    windows = np.interp(knees[:, None] + offsets, np.arange(len(level)), level)
    starts, slopes = _supporting_lines(windows)
    above = windows - starts[:, None] - slopes[:, None] * np.arange(len(offsets))
    head = np.arange(knees.max() + 1)
    deficit = starts[:, None] + slopes[:, None] * (head - knees[:, None]) / offsets[1] - level[head]
    ends = np.argmax((deficit <= 0) | (head == knees[:, None]), axis=1)
    deficit[head >= ends[:, None]] = 0
    return deficit, ends, above


def _edge_length(y: Array, shifts: Array, noise: float, laser_side: bool) -> int:
    """Count the first channels that a filter dims. `shifts` lead away from the blocked end."""
    distance = np.abs(shifts - shifts[0])
    span, start = distance[-1], abs(shifts[0])
    laser_reach = min(LASER_FILTER_REACH - start, MOST_REACH * span) if laser_side else 0.0
    step = max(min(GRID_STEP, span / 200), span / len(y))
    grid = np.arange(0, span, step)
    per_step = int(len(y) / len(grid)) // 2 * 2 + 1
    measured = np.interp(grid, distance, median_filter(y, max(3, per_step), mode="nearest"))
    knees = np.arange(1, max(2, int(max(laser_reach, REACH * span) / step)))
    climbs = (measured - np.minimum.accumulate(measured))[: len(knees) + 1]
    if climbs.max() <= LEAST_RISE * SIGNIFICANT * noise:  # as at most ends, which saves the rest
        return 0
    level = measured - _trend(measured)
    tallest = (level - grey_opening(level, len(level) // 5, mode="nearest")).max()
    offsets = np.linspace(0, min(BACKGROUND_WINDOW, span / 2) / step, WINDOW_POINTS)
    deficit, ends, above = _deficits(level, knees, offsets)

    # The depth is read near the edge, as a line strays from the background further out.
    near = np.arange(deficit.shape[1]) >= ends[:, None] - 3 * SLOWEST_RISE / step
    depth = np.where(near, deficit, 0).max(axis=1)
    by_laser = grid[ends] <= laser_reach
    if not (depth > np.where(by_laser, LEAST_EXPECTED_STEP, LEAST_STEP) * tallest).any():
        return 0  # no step is deep enough, whatever its shape
    quarter, three_quarters = (
        deficit.shape[1] - np.argmax(deficit[:, ::-1] >= share * depth[:, None], axis=1)
        for share in (0.25, 0.75)
    )
    rise = np.maximum(quarter - three_quarters, 0.5) * step
    foot = three_quarters.clip(1, knees)
    soon = WINDOW_POINTS // 4
    floor = grey_opening(above, (1, soon), mode="nearest")
    later_slope = floor[:, :soon].max(axis=1) / (offsets[soon] * step)
    expected = by_laser & (start + grid[foot] < USUAL_CUT_IN)
    # The slower the rise, the more it looks like the foot of a band, and the deeper it must be.
    share = np.where(by_laser, np.maximum(LEAST_DEPTH, DEPTH_PER_RISE * rise), LEAST_OTHER_DEPTH)
    following = np.minimum(ends[:, None] + np.arange(offsets[soon]).astype(int), len(level) - 1)
    least_depth = share * (level[following].max(axis=1) - level[ends])
    least_step = np.where(expected, LEAST_EXPECTED_STEP, LEAST_STEP) * tallest
    slowest = np.select(
        [expected, by_laser], [SLOWEST_RISE, SLOWEST_LATE_RISE], max(SLOWEST_OTHER_RISE, step)
    )
    # The step must be in the spectrum as measured, and be neither its slope nor a band's flank.
    opened = grey_opening(level, int(NARROW_BAND / step) | 1, mode="nearest")
    as_measured, without_bands = (curve[ends] - curve[foot - 1] for curve in (measured, opened))
    found = (
        (depth > np.maximum(SIGNIFICANT * noise, np.maximum(least_step, least_depth)))
        & (np.minimum(as_measured, without_bands) > LEAST_RISE * depth)
        & (as_measured < MOST_RISE * depth)
        & (rise <= slowest)
        & (depth / 2 / rise > STEEPER * later_slope)
        & ((knees - quarter) * step <= 2 * rise + 2 * step)
    )
    if len(doubtful := np.flatnonzero(found & ~by_laser)):
        # The trend also takes in the far side of a very broad band, whose near side then looks
        # like an edge. As measured, such a band comes down again.
        far = np.linspace(0, FAR_WINDOW * len(grid), WINDOW_POINTS)
        measured_deficit = _deficits(measured, knees[doubtful], far)[0]
        found[doubtful] = measured_deficit.max(axis=1) > LEAST_RISE / 2 * depth[doubtful]
    return int(np.searchsorted(distance, np.median(grid[ends[found]]))) if found.any() else 0


def find_blocked(y: Array, axis: Array | None) -> tuple[Mask, Mask]:
    """Mark the laser line of a spectrum, and what filters dim. The axis ascends strictly."""
    n, noise = len(y), _noise(y)
    edge = np.zeros(n, bool)
    if axis is None:
        shifts = np.linspace(0, ASSUMED_SPAN, n)
        edge[: _edge_length(y, shifts, noise, False)] = True
        edge[n - _edge_length(y[::-1], shifts, noise, False) :] = True
        return np.zeros(n, bool), edge

    laser = _laser_line(y, axis, noise)
    stokes, anti_stokes = (np.flatnonzero(~laser & side) for side in (axis >= 0, axis < 0))
    sides = sorted([stokes, anti_stokes[::-1]], key=len, reverse=True)
    for side in sides:
        if len(side) >= WINDOW_POINTS:
            edge[side[: _edge_length(y[side], axis[side], noise, True)]] = True
    main, other = sides
    if edge[main].any() and len(other) and not edge[other].any():
        # Unlike a notch filter, an edge filter blocks the whole other side.
        dimmed = y[main[edge[main]]]
        edge[other] = np.quantile(y[other], 0.9) < (dimmed.min() + dimmed[-1]) / 2
    if edge[main].any() and laser.any():
        edge |= laser
    if len(main) >= WINDOW_POINTS:
        edge[main[::-1][: _edge_length(y[main[::-1]], axis[main[::-1]], noise, False)]] = True
    return laser, edge
