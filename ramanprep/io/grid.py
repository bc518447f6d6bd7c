"""The grid of a map, worked out from the stage positions."""

import numpy as np

from ramanprep._core.types import Array

MAX_CELLS_PER_POINT = 20  # a grid emptier than this is a scatter of points
# Of the widest gap between positions: room for rounding only, or for a jittering stage.
ROUNDING, JITTER = 1e-3, 0.3


def _line_numbers(values: Array, tolerance: float, even: bool) -> Array | None:
    """Number the grid lines; if they must be `even`, counting those that were left out."""
    levels = np.unique(values)
    gaps = np.diff(levels)
    line = np.concatenate([[0], np.cumsum(gaps > tolerance * gaps.max())])
    if even:
        spacing = np.diff(np.bincount(line, levels) / np.bincount(line))
        steps = spacing / np.median(spacing[spacing < 1.5 * spacing.min()])
        if np.abs(steps - np.rint(steps)).max() > JITTER:
            return None
        line = np.concatenate([[0], np.cumsum(np.rint(steps))]).astype(int)[line]
    return line[np.searchsorted(levels, values)]


def grid_cells(positions: Array | None) -> tuple[Array, Array, str] | None:
    """Each point's line along the slow and the fast stage axis, and the name of the latter."""
    if positions is None or not np.isfinite(positions).all():
        return None
    moving = np.flatnonzero(np.ptp(positions, axis=0) > 0)[:2]
    if len(moving) < 2:
        return None
    grids = []
    for tolerance, even in ((ROUNDING, True), (JITTER, True), (ROUNDING, False)):
        first, second = (_line_numbers(positions[:, axis], tolerance, even) for axis in moving)
        if first is None or second is None:
            continue
        height, width, count = int(first.max()) + 1, int(second.max()) + 1, len(first)
        distinct = len(np.unique(first * width + second)) == count
        # Points on a slanted line, or picked by hand, each have their own row and column.
        shared = 1.5 * max(len(np.unique(first)), len(np.unique(second))) <= count
        if distinct and shared and height * width <= MAX_CELLS_PER_POINT * count:
            grids.append((height * width * (1 if even else 4), first, second))
    if not grids:
        return None
    _, first, second = min(grids, key=lambda grid: grid[0])
    if np.count_nonzero(np.diff(first)) > np.count_nonzero(np.diff(second)):
        return second, first, "xyz"[moving[0]]
    return first, second, "xyz"[moving[1]]


def raster_shape(positions: Array | None) -> tuple[int, int] | None:
    """(slow, fast), if reshaping the points in their order gives the image."""
    cells = grid_cells(positions)
    if cells is None:
        return None
    slow, fast, _ = cells
    shape = int(slow.max()) + 1, int(fast.max()) + 1
    if shape[0] * shape[1] != len(slow):
        return None
    rows, columns = np.indices(shape).reshape(2, -1)
    in_order = (np.abs(slow - slow[0]) == rows) & (np.abs(fast - fast[0]) == columns)
    return shape if in_order.all() else None
