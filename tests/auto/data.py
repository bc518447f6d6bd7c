"""Small spectra whose answer is known."""

import numpy as np
import pandas as pd

from ramanprep import SpectrumNormalizer

AXIS = np.linspace(600, 1800, 120)
TELLING, OTHER = 1000, 1450
QUICK = [None, SpectrumNormalizer("snv")]


def band(position):
    return np.exp(-(((AXIS - position) / 20) ** 2))


def mixtures(amounts, seed=0, other=None, noise=0.02):
    """The telling band has the height `amounts`; another band and the background vary at random."""
    rng = np.random.default_rng(seed)
    n = len(amounts)
    other = rng.uniform(1, 3, n) if other is None else other
    X = np.outer(amounts, band(TELLING)) + np.outer(other, band(OTHER)) + 2 * band(800)
    X += np.outer(rng.uniform(1, 4, n), AXIS / 1000) + rng.normal(0, noise, X.shape)
    return pd.DataFrame(1000 * X, columns=AXIS)


def patients(n_patients, n_replicates, seed):
    """Near-copies of each patient's own spectrum, with a class that has nothing to do with it."""
    rng = np.random.default_rng(seed)
    groups = np.repeat(np.arange(n_patients), n_replicates)
    X = rng.normal(10, 1, (n_patients, len(AXIS)))[groups]
    return X + rng.normal(0, 0.05, X.shape), groups % 2, groups
