"""How the morphological methods learn their "auto" settings.

What an opening leaves has a flat floor under any window, so it cannot judge itself. Of the windows
that the width of the bands allows, the one is taken that comes closest to the arPLS baseline.
"""

from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np

from ramanprep._core.band_width import band_width
from ramanprep._core.lanes import LANES
from ramanprep._core.types import Array
from ramanprep.baseline._lam_search import representative_rows
from ramanprep.baseline.arpls import ArPLSBaseline

Setting = TypeVar("Setting")

TUNING_ROWS = 4
WIDEST_BAND = 1 / 32  # of the axis
HALF_WINDOWS = 2 ** np.arange(0, 3.6, 0.5)  # in band widths


class WindowSearch:
    """A few training spectra, and the arPLS baselines that stand in for their true ones."""

    def __init__(self, sample: Array) -> None:
        self.spectra = representative_rows(sample, LANES)
        self.baselines = (
            ArPLSBaseline().fit(representative_rows(sample, TUNING_ROWS)).baseline(self.spectra)
        )
        width = min(band_width(sample.mean(axis=0)), WIDEST_BAND * sample.shape[1])
        self.half_windows = sorted({max(1, round(width * factor)) for factor in HALF_WINDOWS})

    def closest(
        self, settings: Sequence[Setting], estimate: Callable[[Array, Array, Setting], object]
    ) -> Setting:
        """Return the setting under which ``estimate(block, out, setting)`` is nearest arPLS."""
        out = np.empty(self.spectra.shape)
        distances = []
        for setting in settings:
            estimate(self.spectra, out, setting)
            distances.append(np.linalg.norm(out - self.baselines, axis=1).sum())
        # Among equals the first is taken, whichever way the rounding errors fall.
        slack = 1e-9 * np.linalg.norm(self.spectra, axis=1).sum()
        return settings[int(np.argmax(distances <= np.nanmin(distances) + slack))]
