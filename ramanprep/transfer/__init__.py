"""Making a model hold on another day, batch or instrument."""

from ramanprep.transfer.aligner import WavenumberAligner
from ramanprep.transfer.augmentation import AugmentedModel
from ramanprep.transfer.group_variation import GroupVariationRemover
from ramanprep.transfer.standardizer import InstrumentStandardizer

__all__ = ["AugmentedModel", "GroupVariationRemover", "InstrumentStandardizer", "WavenumberAligner"]
