"""Resolving mixtures into the spectra and amounts of their components."""

from ramanprep.bands.unmixing.mcrals import MCRALS

__all__ = ["MCRALS"]
