"""Normalisation, and other changes of the intensity scale."""

from ramanprep.scale.channel_weighter import ChannelWeighter
from ramanprep.scale.normalizer import SpectrumNormalizer
from ramanprep.scale.variance_stabilizer import VarianceStabilizer

__all__ = ["ChannelWeighter", "SpectrumNormalizer", "VarianceStabilizer"]
