"""A short cut for the usual spike: abrupt, alone, and on a flat stretch of the residual."""

from ramanprep._core.jit import kernel
from ramanprep._core.types import Array, Mask
from ramanprep.despike._engine.lookalikes import MIN_LINES

SIDE = 4  # channels on each side that must be flat
FOOT = 2.0  # in noise units, as are the next three
FLATNESS = 1.5
RINGING = 3.0  # a deeper dip beside a spike calls for a closer look
TALL = 12.0  # from here on, the shape of a wider event is beyond doubt
MAX_WIDTH = 8
BARE_EDGE = 0.6  # a step of this share of the height is too steep for a band
BEND = 0.03  # of the height: how far a spike may have bent the fit beside it


@kernel
def repair_obvious_spikes(
    spectra: Array, heights: Array, noise: Array, limits: Array, residuals: Array, mask: Mask
) -> None:
    """Level the obvious spikes in `residuals` and mark them in `mask`. All else stays as it is."""
    n = spectra.shape[1]
    for row in range(len(spectra)):
        r, x, found, peak = residuals[row], spectra[row], 0, 0
        # So many may be the lines of a lamp: leave some, so that the row gets a full verdict.
        while peak < n and found < MIN_LINES - 1:
            top, sigma = heights[row, peak], noise[row, peak]
            first = last = peak
            if top > limits[row, peak] and (peak + 1 == n or r[peak] >= r[peak + 1]):
                base, foot = r[peak] - top, max(FOOT * sigma, BEND * top)
                while first > 0 and r[first - 1] - base > foot:
                    first -= 1
                while last < n - 1 and r[last + 1] - base > foot:
                    last += 1
                if first >= SIDE and last < n - SIDE and last - first < MAX_WIDTH:
                    left = right = step = 0.0
                    for i in range(1, SIDE + 1):
                        left += (r[first - i] - base) / SIDE
                        right += (r[last + i] - base) / SIDE
                    for i in range(first, last + 2):
                        step, top = max(step, abs(r[i] - r[i - 1])), max(top, r[i] - base)
                    flat = max(abs(left), abs(right)) < max(FLATNESS * sigma, BEND * top)
                    dip = max(left - (r[first - 1] - base), right - (r[last + 1] - base))
                    abrupt = step > BARE_EDGE * top and (last - first < 2 or top > TALL * sigma)
                    # It must show in the spectrum too, or it is a dip in the model.
                    shown = x[peak] - max(x[first - 1], x[last + 1]) > heights[row, peak] / 2
                    if flat and abrupt and shown and dip < RINGING * sigma:
                        found += 1
                        for i in range(first, last + 1):
                            r[i], mask[row, i] = base + (left + right) / 2, True
            peak = last + 1
