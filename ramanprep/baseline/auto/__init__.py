"""The baseline that needs no tuning. A spectrum passes through it in four steps.

1. `_bins` averages its channels into bins, and measures their noise.
2. `_curves` gives the few smooth curves from which a background is made, and the cost of each.
3. `_fit` lowers a sum of these curves under the bands, and then centres it in the noise. Its hot
   loops are in `_kernels`.
4. `estimator` draws that sum at every channel, and keeps it from leaving the data.
"""

from ramanprep.baseline.auto.estimator import AutoBaseline

__all__ = ["AutoBaseline"]
