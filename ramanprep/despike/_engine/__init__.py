"""The spike-or-band engine. A spectrum, or its residual from a model, passes through it so:

1. `noise` measures the noise along it, unless a model supplies that.
2. `screening` finds the channels that stand out of the noise; `obvious` repairs the clear spikes.
3. `lookalikes` sets aside what is sharp but no spike: saturated bands and dead pixels.
4. `search` takes the remaining events in turn, the strongest first, and hands each to `event`.
5. `event` cuts a `window` around it, and `evidence` finds the likeliest hypothesis: bands alone, as
   the Gaussian process kernels of `priors` describe them, or a spike in one of the `runs` too.
6. If a spike wins and passes the `checks` on its shape, the winning kernel fills its channels.

Steps 4 to 6 are compiled as one kernel, which does its linear `algebra` in a `workspace`.

`single` runs these steps on spectra that have no model.

In an interpolated or smoothed spectrum, `grid` and `periodicity` find the detector's own channels
from the noise. `exports` runs the search on those, and `tails` fits the ringing of a sinc.
"""
