"""Models that choose their own preprocessing."""

from ramanprep.auto.classifier import AutoClassifier
from ramanprep.auto.regressor import AutoRegressor

__all__ = ["AutoClassifier", "AutoRegressor"]
