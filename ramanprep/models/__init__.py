"""Models for wide, collinear data."""

from ramanprep.models.outliers import OutlierDetector
from ramanprep.models.pcalda import PCALDA
from ramanprep.models.pls_regressor import PLSRegressor
from ramanprep.models.plsda import PLSDA

__all__ = ["PCALDA", "PLSDA", "OutlierDetector", "PLSRegressor"]
