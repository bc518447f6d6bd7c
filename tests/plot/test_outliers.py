import numpy as np

import ramanprep as rp
from tests.prediction.data import measure


def test_outliers_lie_beyond_the_limits_and_are_named():
    detector = rp.OutlierDetector().fit(measure(30, 0))
    new = measure(4, 5)
    new.X[3] = new.X[3, ::-1]
    ax = rp.plot.outliers(detector, new)
    ordinary, flagged = (dots.get_offsets() for dots in ax.collections)
    assert len(ordinary) == 7 and np.all(ordinary <= 1)
    assert len(flagged) == 1 and flagged.max() > 1
    assert [text.get_text() for text in ax.texts] == [new.names[3]]
