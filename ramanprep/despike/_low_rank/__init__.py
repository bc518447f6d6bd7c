"""The model behind `KPCARDDespiker`: a few components, and the noise that they leave.

`model` holds it, `cleaning` hands the residuals from it to the engine, and `training` learns it
from spectra that still hold their spikes.
"""
