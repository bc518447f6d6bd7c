"""From the channels of a frame to the pixels of the camera's sensor."""

import numpy as np

from ramanprep._core.types import Array
from ramanprep.io.errors import NoNumbersError
from ramanprep.io.format import Options

FEWEST_PICTURE_ROWS = 64
WIDEST_PICTURE = 2  # columns per row; the sensors of spectrographs have 3 or more


def sensor_pixels(first: int, binning: int, n_channels: int) -> Array:
    """The middle of each channel of a region that begins at pixel `first`."""
    return first + (binning - 1) / 2 + binning * np.arange(n_channels)


def refuse_picture(height: int, width: int, options: Options) -> None:
    """Raise if a frame without a calibration has the shape of a picture."""
    if height >= max(FEWEST_PICTURE_ROWS, width / WIDEST_PICTURE) and options.layout != "rows":
        raise NoNumbersError(
            f"this is a camera picture of {width} x {height} pixels, with no spectral axis. If "
            "each row is a spectrum all the same, pass layout='rows'."
        )
